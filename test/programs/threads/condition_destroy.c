// A condition variable may be destroyed and freed as soon as its waiters are woken, but no sooner.
// run: safe
// run: misuse -DEARLY
#include <pthread.h>
#include <stdlib.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t *removed;

void *waiter(void *arg) {
  pthread_mutex_lock(&lock);
  while (removed) pthread_cond_wait(removed, &lock);
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  pthread_cond_t *condition = removed = malloc(sizeof *removed);
  pthread_cond_init(condition, 0);
  pthread_t t[2];
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, waiter, 0);
  pthread_mutex_lock(&lock);
  removed = 0;
#ifndef EARLY
  pthread_cond_broadcast(condition);
#endif
  pthread_mutex_unlock(&lock);
  pthread_cond_destroy(condition);
  free(condition);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
