// Detached handlers, one for each of any number of requests, must not log once main has closed the log.
// Broken: a handler looks at the flag before it takes the lock.
// run: safe
// run: memory -DBROKEN
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
_Bool __VERIFIER_nondet_bool(void);
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
atomic_bool closed;
unsigned long *lines_logged;

void *handler(void *arg) {
#ifdef BROKEN
  const _Bool open = !closed;
  pthread_mutex_lock(&lock);
#else
  pthread_mutex_lock(&lock);
  const _Bool open = !closed;
#endif
  if (open) ++*lines_logged;
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  pthread_attr_t detached;
  pthread_attr_init(&detached);
  pthread_attr_setdetachstate(&detached, PTHREAD_CREATE_DETACHED);
  lines_logged = calloc(1, sizeof *lines_logged);
  for (pthread_t t; __VERIFIER_nondet_bool();) pthread_create(&t, &detached, handler, 0);
  pthread_mutex_lock(&lock);
  closed = 1;
  pthread_mutex_unlock(&lock);
  free(lines_logged);
  pthread_exit(0);
}
