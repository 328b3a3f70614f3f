// Right only if no wait ends, and no weak compare-and-swap fails, without a reason.
// run: assertion -DWAIT
// run: assertion
// run: safe -DWAIT -no-spurious
// run: safe -no-spurious
// run: safe -no-spurious -proof=closure
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
atomic_int ready;

void *announce(void *arg) {
  pthread_mutex_lock(&lock);
  ready = 1;
  pthread_cond_signal(&changed);
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
#ifdef WAIT
  pthread_t thread;
  pthread_create(&thread, 0, announce, 0);
  pthread_mutex_lock(&lock);
  if (!ready) pthread_cond_wait(&changed, &lock);
  pthread_mutex_unlock(&lock);
#else
  atomic_compare_exchange_weak(&ready, &(int){0}, 1);
#endif
  assert(ready);
}
