// A barrier that tells its rounds apart by a generation counter, which may wrap.
// Broken: a waiter watches the count, which a fast thread raises again for the next round.
// run: safe
// run: deadlock -DBROKEN
#include <assert.h>
#include <pthread.h>
enum { THREADS = 2 };
struct {
  pthread_mutex_t lock;
  pthread_cond_t released;
  unsigned waiting, generation;
} barrier = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER};

unsigned barrier_wait(void) {
  pthread_mutex_lock(&barrier.lock);
  const unsigned entered = barrier.generation;
  if (++barrier.waiting == THREADS) {
    barrier.waiting = 0;
    barrier.generation++;
    pthread_cond_broadcast(&barrier.released);
  }
#ifdef BROKEN
  while (barrier.waiting != 0) pthread_cond_wait(&barrier.released, &barrier.lock);
#else
  while (barrier.generation == entered) pthread_cond_wait(&barrier.released, &barrier.lock);
#endif
  pthread_mutex_unlock(&barrier.lock);
  return entered;
}

void *worker(void *arg) {
  for (unsigned round = 0;; round++) assert(barrier_wait() == round);
}

int main(void) {
  pthread_t t[THREADS];
  for (int i = 0; i < THREADS; i++) pthread_create(&t[i], 0, worker, 0);
  for (int i = 0; i < THREADS; i++) pthread_join(t[i], 0);
}
