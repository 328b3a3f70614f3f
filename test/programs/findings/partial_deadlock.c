// Two threads lock in opposite orders while main runs on for ever.
// run: deadlock
// run: safe -DORDERED
// run: safe -no-check=deadlock
#include <pthread.h>
#include <stdatomic.h>
pthread_mutex_t locks[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
atomic_int heartbeat;

void *worker(void *arg) {
#ifdef ORDERED
  const long first = 0;
#else
  const long first = (long)arg;
#endif
  pthread_mutex_lock(&locks[first]);
  pthread_mutex_lock(&locks[1 - first]);
  pthread_mutex_unlock(&locks[1 - first]);
  pthread_mutex_unlock(&locks[first]);
  return 0;
}

int main(void) {
  pthread_t t;
  for (long i = 0; i < 2; i++) pthread_create(&t, 0, worker, (void *)i);
  for (;;) heartbeat ^= 1;
}
