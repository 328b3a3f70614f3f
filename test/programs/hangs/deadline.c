// A deadline comes, however late the clock was when it was set. A timed wait that is only repeated does not end.
// run: safe -check=hang -DCLOCK=CLOCK_REALTIME
// run: safe -check=hang -DCLOCK=CLOCK_MONOTONIC
// run: hang -check=hang -DCLOCK=CLOCK_REALTIME -DBUG
#include <pthread.h>
#include <time.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
int ready;
int main(void) {
  struct timespec now;
  clock_gettime(CLOCK, &now);
  const time_t deadline = now.tv_sec + 5;
  pthread_mutex_lock(&lock);
  while (!ready) {
    clock_gettime(CLOCK, &now);
#ifndef BUG
    if (now.tv_sec >= deadline) break;
#endif
    now.tv_sec++;
    pthread_cond_timedwait(&changed, &lock, &now);
  }
  pthread_mutex_unlock(&lock);
}
