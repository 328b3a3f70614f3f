// Two nodes stamp events with Lamport clocks. A message is received later than it was sent.
// Broken: a node that is behind catches up with the stamp but does not pass it.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
_Bool __VERIFIER_nondet_bool(void);
atomic_long mailbox[2];  // The stamp of the latest message, or zero.

void *node(void *arg) {
  const long self = (long)arg;
  long clock = 0;
  for (;;) {
    if (__VERIFIER_nondet_bool()) {
      mailbox[1 - self] = ++clock;
      continue;
    }
    const long sent = atomic_exchange(&mailbox[self], 0);
    if (sent == 0) continue;
#ifdef BROKEN
    clock = sent > clock ? sent : clock + 1;
#else
    clock = (sent > clock ? sent : clock) + 1;
#endif
    assert(clock > sent);
  }
}

int main(void) {
  pthread_t t[2];
  for (long i = 0; i < 2; i++) pthread_create(&t[i], 0, node, (void *)i);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
