// A try or timed lock may get the mutex or not, and excludes others only if it does.
// run: safe
// run: assertion -DIGNORE_FAILURE
// run: assertion -DEXPECT_SUCCESS
#include <assert.h>
#include <pthread.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int inside;

void *worker(void *timed) {
  const struct timespec deadline = {2000000000, 0};
  const int error = timed ? pthread_mutex_timedlock(&lock, &deadline) : pthread_mutex_trylock(&lock);
#ifdef EXPECT_SUCCESS
  assert(!timed || error == 0);
#endif
#ifndef IGNORE_FAILURE
  if (error) return 0;
#endif
  assert(++inside == 1);
  inside--;
  if (!error) pthread_mutex_unlock(&lock);
  return 0;
}

int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, worker, 0);
  pthread_create(&b, 0, worker, &a);
  pthread_join(a, 0);
  pthread_join(b, 0);
}
