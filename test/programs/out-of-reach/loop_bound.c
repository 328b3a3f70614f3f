// Only one value of the input that bounds the loop makes the check fail, and the search does not try it first.
// run: assertion
// run: safe -DWRONG=-1
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef WRONG
#define WRONG 77
#endif

int __VERIFIER_nondet_int(void);

atomic_int count;

void *worker(void *arg) {
  const int items = __VERIFIER_nondet_int();
  if (items > 100000) return arg;
  for (int i = 0; i < items; i++) count++;
  assert(count != WRONG);
  return arg;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  pthread_join(t, 0);
}
