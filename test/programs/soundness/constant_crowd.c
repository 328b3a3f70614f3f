// A large constant count is run whole: what fails only with all the threads is found.
// run: safe -DN=400
// run: safe -DN=1500
// run: safe -DN=350 -DFOR_EVER
// run: deadlock -DN=400 -DMISSING=1
// run: deadlock -DN=1500 -DMISSING=1
// run: deadlock -DN=400 -DMISSING=1 -DCOUNT_DOWN
// run: misuse -DN=400 -DJOINS=2
// run: unknown -DN=20000
#include <pthread.h>
#include <semaphore.h>
#ifndef MISSING
#define MISSING 0
#endif
#ifndef JOINS
#define JOINS 1
#endif
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
sem_t done;
int left = N;

void *worker(void *arg) {
  sem_post(&done);
#ifdef FOR_EVER
  for (;;)
#endif
  {
    pthread_mutex_lock(&lock);
    pthread_mutex_unlock(&lock);
  }
  return arg;
}

int main(void) {
  pthread_t last;
  sem_init(&done, 0, 0);
#ifdef COUNT_DOWN
  while (left-- > 0) pthread_create(&last, 0, worker, 0);
#else
  for (int i = 0; i < N; i++) pthread_create(&last, 0, worker, 0);
#endif
  for (int i = 0; i < N + MISSING; i++) sem_wait(&done);
  for (int i = 0; i < JOINS; i++) pthread_join(last, 0);
}
