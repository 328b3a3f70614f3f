// Any number of producers and consumers share a bounded buffer.
// Broken: a producer waits on the wrong bound.
// run: safe
// run: memory -DBROKEN
#include <assert.h>
#include <pthread.h>
enum { CAPACITY = 2 };
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t not_full = PTHREAD_COND_INITIALIZER, not_empty = PTHREAD_COND_INITIALIZER;
int slots[CAPACITY], count;

void *producer(void *arg) {
  for (;;) {
    pthread_mutex_lock(&lock);
#ifdef BROKEN
    while (count > CAPACITY) pthread_cond_wait(&not_full, &lock);
#else
    while (count >= CAPACITY) pthread_cond_wait(&not_full, &lock);
#endif
    slots[count++] = 1;
    pthread_cond_signal(&not_empty);
    pthread_mutex_unlock(&lock);
  }
}

void *consumer(void *arg) {
  for (;;) {
    pthread_mutex_lock(&lock);
    while (count == 0) pthread_cond_wait(&not_empty, &lock);
    assert(slots[--count] == 1);
    slots[count] = 0;
    pthread_cond_signal(&not_full);
    pthread_mutex_unlock(&lock);
  }
}

int main(void) {
  for (pthread_t t;;) {
    pthread_create(&t, 0, producer, 0);
    pthread_create(&t, 0, consumer, 0);
  }
}
