// A cycle through a join and a lock.
// run: deadlock
// run: safe -DUNLOCK_FIRST
#include <pthread.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void *worker(void *arg) {
  pthread_mutex_lock(&lock);
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  pthread_mutex_lock(&lock);
#ifdef UNLOCK_FIRST
  pthread_mutex_unlock(&lock);
#endif
  pthread_join(t, 0);
}
