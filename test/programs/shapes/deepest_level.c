// Two threads recurse to any depth and record the greatest.
// Broken: the record is compared outside the lock, so a smaller depth can overwrite it.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
_Bool __VERIFIER_nondet_bool(void);
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
atomic_int deepest;

void record(int depth) {
  if (depth <= deepest) return;
  pthread_mutex_lock(&lock);
#ifndef BROKEN
  if (depth > deepest)
#endif
    deepest = depth;
  pthread_mutex_unlock(&lock);
}

void descend(int depth) {
  record(depth);
  assert(deepest >= depth);
  while (__VERIFIER_nondet_bool()) descend(depth + 1);
}

void *worker(void *arg) {
  descend(1);
  return arg;
}

int main(void) {
  pthread_t t[2];
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, worker, 0);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
