// A large constant count is run whole: what fails only with all the threads is found.
// run: safe -DN=400
// run: safe -DN=1500
// run: safe -DN=350 -DFOR_EVER
// run: deadlock -DN=400 -DMISSING=1
// run: deadlock -DN=1500 -DMISSING=1
// run: deadlock -DN=400 -DMISSING=1 -DCOUNT_DOWN
// run: safe -DN=400 -DBATCHES
// run: deadlock -DN=400 -DMISSING=1 -DBATCHES
// run: deadlock -DN=800 -DMISSING=1 '-DFIRST=if (druba_any_int() < 500) return 0'
// run: deadlock -DN=400 '-DLAST=while (!quit) sem_wait(&done)' -DMISSING=-100
// run: unknown -DN=400 '-DLAST=druba_assume(druba_any_int() / 1000 == 2), sem_wait(&done)'
// run: misuse -DN=400 -DJOINS=2
// run: unknown -DN=20000
#include <druba.h>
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
int left = N, quit;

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
#ifdef FIRST
  FIRST;
#endif
#ifdef BATCHES
  while (!quit)
#endif
  {
#ifdef COUNT_DOWN
    while (left-- > 0) pthread_create(&last, 0, worker, 0);
#else
    for (int i = 0; i < N; i++) pthread_create(&last, 0, worker, 0);
#endif
    for (int i = 0; i < N + MISSING; i++) sem_wait(&done);
  }
#ifdef LAST
  LAST;
#endif
  for (int i = 0; i < JOINS; i++) pthread_join(last, 0);
}
