// One indivisible step creates many threads, and only then can the check fail. A proof must follow that step
// though it has more threads than any of its seeds.
// run: safe
// run: not-safe -DTRIGGER=4000000000u
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

void __VERIFIER_atomic_begin(void);
void __VERIFIER_atomic_end(void);

atomic_uint served;
atomic_int burst;

void *worker(void *arg) {
  served++;
  assert(!burst);
  return arg;
}

int main(void) {
  for (pthread_t t;;) {
    pthread_create(&t, 0, worker, 0);
#ifdef TRIGGER
    if (served != TRIGGER) continue;
    __VERIFIER_atomic_begin();
    for (int i = 0; i < 8; i++) pthread_create(&t, 0, worker, 0);
    burst = 1;
    __VERIFIER_atomic_end();
#endif
  }
}
