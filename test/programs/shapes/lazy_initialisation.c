// Double-checked initialisation of a seed that may be any number. Every call gives the same one.
// Broken: the flag is not checked again under the lock.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
unsigned __VERIFIER_nondet_uint(void);
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
atomic_bool ready;
unsigned seed;

unsigned get_seed(void) {
  if (!ready) {
    pthread_mutex_lock(&lock);
#ifndef BROKEN
    if (!ready)
#endif
      seed = __VERIFIER_nondet_uint();
    ready = 1;
    pthread_mutex_unlock(&lock);
  }
  return seed;
}

void *worker(void *arg) {
  const unsigned first = get_seed();
  for (;;) assert(get_seed() == first);
}

int main(void) {
  pthread_t t[2];
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, worker, 0);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
