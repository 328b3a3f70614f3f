// A spinlock excludes, and has to be initialised.
// run: safe -check=race
// run: misuse -DNO_INIT
// run: misuse -DUNLOCK_TWICE
// run: deadlock -DNO_UNLOCK
#include <assert.h>
#include <errno.h>
#include <pthread.h>
pthread_spinlock_t lock;
int count;

void *worker(void *arg) {
  pthread_spin_lock(&lock);
  assert(pthread_spin_trylock(&lock) == EBUSY);
  count++;
#ifndef NO_UNLOCK
  pthread_spin_unlock(&lock);
#endif
#ifdef UNLOCK_TWICE
  pthread_spin_unlock(&lock);
#endif
  return arg;
}

int main(void) {
#ifndef NO_INIT
  pthread_spin_init(&lock, PTHREAD_PROCESS_PRIVATE);
#endif
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  worker(0);
  pthread_join(t, 0);
  assert(count == 2 && pthread_spin_destroy(&lock) == 0);
}
