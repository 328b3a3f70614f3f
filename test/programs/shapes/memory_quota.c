// Threads reserve amounts of any size against a quota with compare-and-swap.
// Broken: a retry does not check the quota again.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
unsigned __VERIFIER_nondet_uint(void);
enum { QUOTA = 1 << 20 };
atomic_uint used;

int reserve(unsigned amount) {
  unsigned seen = used;
#ifdef BROKEN
  if (amount > QUOTA - seen) return 0;
  while (!atomic_compare_exchange_weak(&used, &seen, seen + amount)) {
  }
#else
  do {
    if (amount > QUOTA - seen) return 0;
  } while (!atomic_compare_exchange_weak(&used, &seen, seen + amount));
#endif
  return 1;
}

void *worker(void *arg) {
  for (;;) {
    const unsigned amount = __VERIFIER_nondet_uint();
    if (!reserve(amount)) continue;
    assert(used <= QUOTA);
    atomic_fetch_sub(&used, amount);
  }
}

int main(void) {
  pthread_t t[2];
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, worker, 0);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
