// Any number of readers use a configuration that one updater replaces and frees, under a read-write lock.
// Broken: a reader keeps the pointer past the unlock.
// run: safe
// run: memory -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
int *configuration;

void replace(void) {
  int *fresh = malloc(sizeof *fresh);
  *fresh = 1;
  pthread_rwlock_wrlock(&lock);
  int *old = configuration;
  configuration = fresh;
  pthread_rwlock_unlock(&lock);
  free(old);
}

void *updater(void *arg) {
  for (;;) replace();
}

void *reader(void *arg) {
  pthread_rwlock_rdlock(&lock);
  const int *mine = configuration;
#ifdef BROKEN
  pthread_rwlock_unlock(&lock);
  assert(*mine == 1);
#else
  assert(*mine == 1);
  pthread_rwlock_unlock(&lock);
#endif
  return arg;
}

int main(void) {
  pthread_t t;
  replace();
  pthread_create(&t, 0, updater, 0);
  for (;;) pthread_create(&t, 0, reader, 0);
}
