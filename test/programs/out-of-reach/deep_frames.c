// State kept in frames far below the top: a flag set only in deep frames, and read on the way back.
// run: safe
// run: not-safe -DMARK=1000000
// run: not-safe -DMARK=1000000 -DHEAP
// run: not-safe -DMARK=1000000 -stack-top=1
// run: not-safe -DMARK=1000000 -assume-no-overflow
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
_Bool __VERIFIER_nondet_bool(void);
atomic_int tick;

void walk(unsigned level) {
  int marked = 0;
#ifdef MARK
  marked = level == MARK;
#endif
#ifdef HEAP
  int *cell = malloc(sizeof *cell);
  if (marked) free(cell);
  marked = 0;
#endif
  tick = 1;
  if (__VERIFIER_nondet_bool()) {
    walk(level + 1);
    assert(!marked);
  }
#ifdef HEAP
  free(cell);
#endif
}

void *worker(void *arg) {
  walk(0);
  return arg;
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, worker, 0);
  pthread_create(&t[1], 0, worker, 0);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
