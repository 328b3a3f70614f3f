// The number of threads is an input, and main takes part. Only one thread wins the election.
// Broken: the test and the set are two steps.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
unsigned __VERIFIER_nondet_uint(void);
atomic_bool taken;
atomic_int leaders;

void *candidate(void *arg) {
#ifdef BROKEN
  const _Bool lost = taken;
  taken = 1;
#else
  const _Bool lost = atomic_exchange(&taken, 1);
#endif
  if (!lost) leaders++;
  assert(leaders <= 1);
  return arg;
}

int main(void) {
  const unsigned count = __VERIFIER_nondet_uint();
  for (unsigned i = 0; i < count; i++) {
    pthread_t t;
    pthread_create(&t, 0, candidate, 0);
  }
  candidate(0);
}
