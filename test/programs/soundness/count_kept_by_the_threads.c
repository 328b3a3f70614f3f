// The threads that the loop starts keep its count, which is a constant all the same. The last one waits for ever.
// run: deadlock
#include <pthread.h>
#include <semaphore.h>

enum { kThreads = 400 };
sem_t ready, slots;
int started;

void *worker(void *arg) {
  started++;
  sem_post(&ready);
  sem_wait(&slots);
  return arg;
}

int main(void) {
  sem_init(&ready, 0, 0);
  sem_init(&slots, 0, kThreads - 1);
  pthread_t last;
  while (started < kThreads) {
    pthread_create(&last, 0, worker, 0);
    sem_wait(&ready);
  }
  pthread_exit(0);
}
