// main waits for any number of tasks before it closes the file.
// run: safe -assume-no-overflow
// run: not-safe -DCOUNT=uint16_t
// run: assertion -assume-no-overflow -DLOOP=if
#include <assert.h>
#include <pthread.h>
#include <stdint.h>
_Bool __VERIFIER_nondet_bool(void);
#ifndef COUNT
#define COUNT unsigned
#endif
#ifndef LOOP
#define LOOP while
#endif
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
COUNT pending;
int closed;

void *task(void *arg) {
  assert(!closed);
  pthread_mutex_lock(&lock);
  if (--pending == 0) pthread_cond_signal(&changed);
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  for (pthread_t t; __VERIFIER_nondet_bool();) {
    pthread_mutex_lock(&lock);
    pending++;
    pthread_mutex_unlock(&lock);
    pthread_create(&t, 0, task, 0);
  }
  pthread_mutex_lock(&lock);
  LOOP (pending) pthread_cond_wait(&changed, &lock);
  closed = 1;
  pthread_mutex_unlock(&lock);
}
