// A lock made of a flag, a mutex and a condition variable, for any number of threads.
// Broken: a thread that is woken does not look at the flag again.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t released = PTHREAD_COND_INITIALIZER;
int busy, inside;

void *worker(void *arg) {
  pthread_mutex_lock(&lock);
#ifdef BROKEN
  if (busy) pthread_cond_wait(&released, &lock);
#else
  while (busy) pthread_cond_wait(&released, &lock);
#endif
  busy = 1;
  pthread_mutex_unlock(&lock);

  assert(++inside == 1);
  inside--;

  pthread_mutex_lock(&lock);
  busy = 0;
  pthread_cond_signal(&released);
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  for (pthread_t t;;) pthread_create(&t, 0, worker, 0);
}
