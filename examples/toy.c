// The toy program of Johnson and Wahl, "Delay-Bounded Scheduling Without Delay!" (CAV 2021).
//
// At most one thread finds m equal to 1. It then raises the shared s and its own l for ever, so the states
// never run out, and yet the two stay equal.
//
// run: safe -pred "s==l"
// run: safe -DTHREADS=3
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef THREADS
#define THREADS 2
#endif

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
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++) pthread_create(&threads[i], NULL, worker, NULL);
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
}
