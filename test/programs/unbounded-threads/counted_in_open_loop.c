// The creating loop has no exit, and yet the count is a constant. main is stuck once it has made all threads.
// run: deadlock -DPERMITS
// run: deadlock -DPOOL
// run: deadlock -DCALLEE
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
sem_t permits;
void *worker(void *arg) { return arg; }
void start(void) {
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
}
void start_or_end(int made) {
  if (made == 1500) {
    sem_wait(&permits);
    exit(0);
  }
  start();
}
int main(void) {
#ifdef PERMITS
  sem_init(&permits, 0, 512);
#else
  sem_init(&permits, 0, 0);
#endif
  for (int made = 0;;) {
#if defined PERMITS
    sem_wait(&permits);
    start();
#elif defined POOL
    if (made < 1024) {
      start();
      made++;
    } else {
      sem_wait(&permits);
    }
#else
    start_or_end(made++);
#endif
  }
}
