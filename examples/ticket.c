// A ticket lock, taken for ever. A thread draws its ticket l from t, and enters when s, the ticket being
// served, reaches it. The counters wrap, and the proof covers that.
//
// With -DSPLIT, drawing a ticket takes two steps, and two threads can draw the same one.
//
// run: safe -pred "s==l"
// run: safe -DTHREADS=3
// run: assertion -DSPLIT
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef THREADS
#define THREADS 2
#endif

atomic_uint s, t;
int inside;

void *worker(void *arg) {
  for (;;) {
#ifdef SPLIT
    unsigned l = t;
    t = l + 1;
#else
    unsigned l = atomic_fetch_add(&t, 1);
#endif
    while (s != l) {
    }
    inside++;
    assert(inside == 1);
    inside--;
    atomic_fetch_add(&s, 1);
  }
  return arg;
}

int main(void) {
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++) pthread_create(&threads[i], NULL, worker, NULL);
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
}
