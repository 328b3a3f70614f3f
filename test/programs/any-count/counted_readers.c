// A read-write lock made of a count of readers. Its proof has to know that the count is the number of threads
// inside.
// Broken: a reader announces itself only after it has looked for a writer.
// run: safe -assume-no-overflow
// run: assertion -assume-no-overflow -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
atomic_uint readers;
atomic_bool writing;
int torn;

void *reader(void *arg) {
#ifdef BROKEN
  const _Bool admitted = !writing;
  readers++;
#else
  readers++;
  const _Bool admitted = !writing;
#endif
  if (admitted) assert(!torn);
  readers--;
  return arg;
}

void *writer(void *arg) {
  for (;;) {
    writing = 1;
    while (readers != 0) {
    }
    torn = 1;
    torn = 0;
    writing = 0;
  }
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, writer, 0);
  for (;;) pthread_create(&t, 0, reader, 0);
}
