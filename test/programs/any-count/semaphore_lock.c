// A binary semaphore guards a device for any number of threads, some of which will not wait.
// Broken: a thread that gave up posts all the same.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
_Bool __VERIFIER_nondet_bool(void);
sem_t device;
int in_use;

void *worker(void *arg) {
  const int failed = __VERIFIER_nondet_bool() ? sem_wait(&device) : sem_trywait(&device);
  if (!failed) {
    assert(!in_use);
    in_use = 1;
    in_use = 0;
  }
#ifndef BROKEN
  if (!failed)
#endif
    sem_post(&device);
  return arg;
}

int main(void) {
  sem_init(&device, 0, 1);
  for (pthread_t t;;) pthread_create(&t, 0, worker, 0);
}
