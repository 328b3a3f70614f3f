// A semaphore counts a backlog of any size, so a consumer that passes it finds an item.
// Broken: the producer posts before it adds the item.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
sem_t available;
int items;

void *consumer(void *arg) {
  for (;;) {
    sem_wait(&available);
    pthread_mutex_lock(&lock);
    assert(items > 0);
    items--;
    pthread_mutex_unlock(&lock);
  }
}

int main(void) {
  sem_init(&available, 0, 0);
  pthread_t t[2];
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, consumer, 0);
  for (;;) {
#ifdef BROKEN
    sem_post(&available);
#endif
    pthread_mutex_lock(&lock);
    items++;
    pthread_mutex_unlock(&lock);
#ifndef BROKEN
    sem_post(&available);
#endif
  }
}
