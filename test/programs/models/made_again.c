// glibc loses a thread that is still inside a wait when the object is initialised again. Destruction waits for
// the threads that were woken, so it makes the object fit for that.
// run: misuse -DCASE=semaphore_under_waiter
// run: safe -DCASE=semaphore_after_waiter
// run: misuse -DCASE=condition_after_signal -DDESTROY=0
// run: safe -DCASE=condition_after_signal
// run: misuse -DCASE=barrier_after_round -DDESTROY=0
// run: safe -DCASE=barrier_after_round
#include <pthread.h>
#include <semaphore.h>
#ifndef DESTROY
#define DESTROY 1
#endif
pthread_t thread;
sem_t semaphore;

void *take(void *arg) {
  sem_wait(&semaphore);
  return arg;
}

void semaphore_under_waiter(void) {
  sem_init(&semaphore, 0, 0);
  pthread_create(&thread, 0, take, 0);
  sem_init(&semaphore, 0, 1);
  pthread_join(thread, 0);
}

void semaphore_after_waiter(void) {
  for (int round = 0; round < 2; round++) {
    sem_init(&semaphore, 0, 0);
    pthread_create(&thread, 0, take, 0);
    sem_post(&semaphore);
    pthread_join(thread, 0);
  }
}

pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
int ready;

void *await(void *arg) {
  pthread_mutex_lock(&mutex);
  while (!ready) pthread_cond_wait(&condition, &mutex);
  pthread_mutex_unlock(&mutex);
  return arg;
}

void condition_after_signal(void) {
  pthread_create(&thread, 0, await, 0);
  pthread_mutex_lock(&mutex);
  ready = 1;
  pthread_cond_signal(&condition);
  pthread_mutex_unlock(&mutex);
  if (DESTROY) pthread_cond_destroy(&condition);
  pthread_cond_init(&condition, 0);
  pthread_join(thread, 0);
}

pthread_barrier_t barrier;

void *arrive(void *arg) {
  pthread_barrier_wait(&barrier);
  return arg;
}

void barrier_after_round(void) {
  pthread_barrier_init(&barrier, 0, 2);
  pthread_create(&thread, 0, arrive, 0);
  pthread_barrier_wait(&barrier);
  if (DESTROY) pthread_barrier_destroy(&barrier);
  pthread_barrier_init(&barrier, 0, 2);
  pthread_join(thread, 0);
}

int main(void) { CASE(); }
