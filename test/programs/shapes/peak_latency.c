// A maximum of any samples, kept with compare-and-swap.
// Broken: after a failed swap the sample is given up, though the winner's may be smaller.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
unsigned __VERIFIER_nondet_uint(void);
atomic_uint peak;

void *sampler(void *arg) {
  for (;;) {
    const unsigned sample = __VERIFIER_nondet_uint();
    unsigned seen = peak;
#ifdef BROKEN
    if (seen < sample) atomic_compare_exchange_strong(&peak, &seen, sample);
#else
    while (seen < sample && !atomic_compare_exchange_weak(&peak, &seen, sample)) {
    }
#endif
    assert(peak >= sample);
  }
}

int main(void) {
  pthread_t t[2];
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, sampler, 0);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
