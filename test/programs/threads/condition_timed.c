// A timed wait may time out at any moment, holds the mutex again either way, and is never a deadlock.
// run: safe
// run: safe -DNO_SIGNAL
// run: assertion -DEXPECT_READY
#include <assert.h>
#include <errno.h>
#include <pthread.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed;
int ready;

void *announce(void *arg) {
  pthread_mutex_lock(&lock);
  ready = 1;
#ifndef NO_SIGNAL
  pthread_cond_signal(&changed);
#endif
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  const struct timespec deadline = {1, 0}, invalid = {1, -1};
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  assert(pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC) == 0);
  pthread_cond_init(&changed, &attributes);
  pthread_t t;
  pthread_create(&t, 0, announce, 0);
  pthread_mutex_lock(&lock);
  assert(pthread_cond_timedwait(&changed, &lock, &invalid) == EINVAL);
  int error = 0;
  while (!ready && !error) error = pthread_cond_timedwait(&changed, &lock, &deadline);
  assert(ready || error == ETIMEDOUT);
#ifdef EXPECT_READY
  assert(ready);
#endif
  pthread_mutex_unlock(&lock);
  pthread_join(t, 0);
}
