// Each way to misuse a condition variable.
// run: misuse -DCASE=wait_without_mutex
// run: misuse -DCASE=use_destroyed
// run: misuse -DCASE=use_uninitialised
// run: deadlock -DCASE=signal_before_wait
// run: safe -DCASE=checking_mutex_refuses
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <pthread.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;

void wait_without_mutex(void) { pthread_cond_wait(&changed, &lock); }

void use_destroyed(void) {
  pthread_cond_destroy(&changed);
  pthread_cond_signal(&changed);
}

void use_uninitialised(void) {
  pthread_cond_t local;
  pthread_cond_broadcast(&local);
}

void signal_before_wait(void) {
  pthread_mutex_lock(&lock);
  pthread_cond_signal(&changed);
  pthread_cond_wait(&changed, &lock);
}

void checking_mutex_refuses(void) {
  static pthread_mutex_t checking = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
  assert(pthread_cond_wait(&changed, &checking) == EPERM);
  assert(pthread_cond_destroy(&changed) == 0);
}

int main(void) { CASE(); }
