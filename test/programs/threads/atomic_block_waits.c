// No other thread runs inside an atomic block, so nothing can end a wait there.
// run: deadlock
// run: deadlock -no-reduce=all
// run: safe -DREADY=1
#include <druba.h>
#include <pthread.h>
#ifndef READY
#define READY 0
#endif
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
int ready = READY;

void *waiter(void *arg) {
  druba_atomic_begin();
  pthread_mutex_lock(&lock);
  while (!ready) pthread_cond_wait(&changed, &lock);
  pthread_mutex_unlock(&lock);
  druba_atomic_end();
  return arg;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, waiter, 0);
}
