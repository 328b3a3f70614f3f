// The program of toy.c, with threads created without end.
//
// After 2^32 threads m would be 1 again, so the proof has to assume that it does not wrap.
//
// run: safe -assume-no-overflow
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

atomic_int m;
int s;

void *worker(void *arg) {
  int l = 0;
  atomic_fetch_add(&m, 1);
  if (m != 1) return arg;
  for (;;) {
    s++;
    l++;
    assert(s == l);
  }
}

int main(void) {
  for (pthread_t thread;;) pthread_create(&thread, NULL, worker, NULL);
}
