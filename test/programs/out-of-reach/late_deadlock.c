// Any number of threads take two locks; a far ticket takes them in the other order.
// run: safe
// run: deadlock -DSWAP=2
// run: not-safe -DSWAP=100000
#include <pthread.h>
#include <stdatomic.h>
pthread_mutex_t a = PTHREAD_MUTEX_INITIALIZER, b = PTHREAD_MUTEX_INITIALIZER;
atomic_uint tickets;

void *worker(void *arg) {
  unsigned ticket = tickets++;
  pthread_mutex_t *first = &a, *second = &b;
#ifdef SWAP
  if (ticket == SWAP) first = &b, second = &a;
#endif
  pthread_mutex_lock(first);
  pthread_mutex_lock(second);
  pthread_mutex_unlock(second);
  pthread_mutex_unlock(first);
  return arg;
}

int main(void) {
  for (pthread_t t;;) {
    pthread_create(&t, 0, worker, 0);
  }
}
