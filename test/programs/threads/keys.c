// Each thread has its own value for a key. Destructors run when it ends, and again if they set a value.
// run: safe
// run: safe -DLEAVE=pthread_exit
// run: misuse -DDELETE
// run: misuse -DNO_CREATE
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#ifndef LEAVE
#define LEAVE return
#endif
pthread_key_t key;
atomic_int calls;

void destroy(void *value) {
  int *lives = value;
  calls++;
  assert(pthread_getspecific(key) == 0);
  if (--*lives > 0) {
    pthread_setspecific(key, lives);
  } else {
    free(lives);
  }
}

void *worker(void *arg) {
  assert(pthread_getspecific(key) == 0);
  int *lives = malloc(sizeof *lives);
  *lives = 2;
  assert(pthread_setspecific(key, lives) == 0 && pthread_getspecific(key) == lives);
  LEAVE(arg);
}

int main(void) {
#ifndef NO_CREATE
  assert(pthread_key_create(&key, destroy) == 0);
#endif
  pthread_t t[2];
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, worker, 0);
#ifdef DELETE
  pthread_key_delete(key);
#endif
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
  assert(calls == 4 && pthread_key_delete(key) == 0);
}
