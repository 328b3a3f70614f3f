// A server checks the offset and length of each request before it uses them as an index.
// Broken: the check adds them, and the sum can wrap.
// run: safe
// run: memory -DBROKEN
#include <pthread.h>
#include <semaphore.h>
unsigned __VERIFIER_nondet_uint(void);
enum { SIZE = 8 };
struct {
  unsigned offset, length;
} request;
sem_t posted, served;
const char file[SIZE] = "content";
char first, last;

int is_valid(unsigned offset, unsigned length) {
#ifdef BROKEN
  return length > 0 && offset + length <= SIZE;
#else
  return length > 0 && offset < SIZE && length <= SIZE - offset;
#endif
}

void *server(void *arg) {
  for (;;) {
    sem_wait(&posted);
    if (is_valid(request.offset, request.length)) {
      first = file[request.offset];
      last = file[request.offset + request.length - 1];
    }
    sem_post(&served);
  }
}

int main(void) {
  sem_init(&posted, 0, 0);
  sem_init(&served, 0, 0);
  pthread_t t;
  pthread_create(&t, 0, server, 0);
  for (;;) {
    request.offset = __VERIFIER_nondet_uint();
    request.length = __VERIFIER_nondet_uint();
    sem_post(&posted);
    sem_wait(&served);
  }
}
