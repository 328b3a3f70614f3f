// A shared count of failures, which may grow for ever, sets an exponential delay.
// Broken: the delay is clamped after the shift, so the shift can be too wide.
// run: safe
// run: arithmetic -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>
_Bool __VERIFIER_nondet_bool(void);
enum { MOST_DOUBLINGS = 4, LONGEST = 1 << MOST_DOUBLINGS };
atomic_uint failures;

unsigned delay_after(unsigned count) {
#ifdef BROKEN
  const unsigned delay = 1u << count;
  return delay < LONGEST ? delay : LONGEST;
#else
  return 1u << (count < MOST_DOUBLINGS ? count : MOST_DOUBLINGS);
#endif
}

void *client(void *arg) {
  for (;;) {
    if (__VERIFIER_nondet_bool()) {
      failures = 0;
      continue;
    }
    const unsigned delay = delay_after(failures++);
    assert(delay >= 1 && delay <= LONGEST);
    usleep(delay);
  }
}

int main(void) {
  pthread_t t[2];
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, client, 0);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
