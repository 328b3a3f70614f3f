// A detached thread ends with a lock whose unlocks are merged, and main then waits for that lock.
// run: deadlock
// run: deadlock -proof=reduced
// run: deadlock -proof=sweep
// run: hang -check=hang -no-check=deadlock -proof=reduced
#include <pthread.h>
#include <stdatomic.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
atomic_int ready, other;
int guarded;
void *holder(void *arg) {
  pthread_mutex_lock(&lock);
  guarded = !guarded;
  if (!ready) return arg;
  pthread_mutex_unlock(&lock);
  return arg;
}
void *bystander(void *arg) {
  other = 1;
  return arg;
}
int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, holder, 0);
  pthread_create(&t[1], 0, bystander, 0);
  pthread_detach(t[0]);
  pthread_join(t[1], 0);
  pthread_mutex_lock(&lock);
  guarded = !guarded;
  ready = 1;
  pthread_mutex_unlock(&lock);
  pthread_exit(0);
}
