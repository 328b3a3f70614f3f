// What a hunt finds beside a bad order of steps.
// run: assertion -hunt -DINPUT
// run: assertion -hunt -DSPURIOUS
// run: unknown -hunt -DSPURIOUS -no-spurious -max-work=1
// run: assertion -hunt -DTIMED
// run: deadlock -hunt -DDEADLOCK
// run: race -hunt -DRACE -check=race
// run: unknown -hunt -DRACE -max-work=1
#include <assert.h>
#include <druba.h>
#include <pthread.h>
#include <stdatomic.h>

pthread_mutex_t first = PTHREAD_MUTEX_INITIALIZER, second = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t never = PTHREAD_COND_INITIALIZER;
atomic_uint beats;
int plain;

void *heart(void *unused) {
  for (;;) beats++;
}

void *worker(void *backwards) {
  pthread_mutex_lock(backwards ? &second : &first);
#if defined INPUT
  assert(__VERIFIER_nondet_int() < 1000);
#elif defined SPURIOUS
  pthread_cond_wait(&never, backwards ? &second : &first);
  assert(0);
#elif defined TIMED
  assert(pthread_cond_timedwait(&never, backwards ? &second : &first, &(struct timespec){0}) == 0);
#elif defined DEADLOCK
  pthread_mutex_lock(backwards ? &first : &second);
  pthread_mutex_unlock(backwards ? &first : &second);
#elif defined RACE
  plain = 1;
#endif
  pthread_mutex_unlock(backwards ? &second : &first);
  return 0;
}

// The heart keeps every run from ending.
int main(void) {
  pthread_t threads[3];
  pthread_create(&threads[0], 0, worker, 0);
  pthread_create(&threads[1], 0, worker, threads);
  pthread_create(&threads[2], 0, heart, 0);
  for (int i = 0; i < 3; i++) pthread_join(threads[i], 0);
}
