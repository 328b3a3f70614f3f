// The return codes of each type of mutex, made by attributes and by glibc's static initialisers.
// run: safe
// run: safe -DSTATIC
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <pthread.h>
pthread_mutex_t plain = PTHREAD_MUTEX_INITIALIZER;
#ifdef STATIC
pthread_mutex_t recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
pthread_mutex_t checking = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
#else
pthread_mutex_t recursive, checking;
#endif

void make(pthread_mutex_t *mutex, int type) {
  pthread_mutexattr_t attributes;
  int stored;
  assert(pthread_mutexattr_init(&attributes) == 0);
  assert(pthread_mutexattr_settype(&attributes, 99) == EINVAL);
  assert(pthread_mutexattr_settype(&attributes, type) == 0);
  assert(pthread_mutexattr_gettype(&attributes, &stored) == 0 && stored == type);
  assert(pthread_mutex_init(mutex, &attributes) == 0);
  assert(pthread_mutexattr_destroy(&attributes) == 0);
}

void *stranger(void *arg) {
  const struct timespec past = {0, 0}, invalid = {0, 1000000000};
  assert(pthread_mutex_trylock(&recursive) == EBUSY);
  assert(pthread_mutex_unlock(&recursive) == EPERM);
  assert(pthread_mutex_unlock(&checking) == EPERM);
  assert(pthread_mutex_timedlock(&plain, &past) == ETIMEDOUT);
  assert(pthread_mutex_clocklock(&plain, CLOCK_MONOTONIC, &past) == ETIMEDOUT);
  assert(pthread_mutex_timedlock(&plain, &invalid) == EINVAL);
  return arg;
}

int main(void) {
#ifndef STATIC
  make(&recursive, PTHREAD_MUTEX_RECURSIVE);
  make(&checking, PTHREAD_MUTEX_ERRORCHECK);
#endif
  assert(pthread_mutex_trylock(&plain) == 0 && pthread_mutex_trylock(&plain) == EBUSY);
  assert(pthread_mutex_lock(&checking) == 0 && pthread_mutex_lock(&checking) == EDEADLK);
  assert(pthread_mutex_trylock(&checking) == EBUSY);
  assert(pthread_mutex_lock(&recursive) == 0 && pthread_mutex_trylock(&recursive) == 0);
  assert(pthread_mutex_unlock(&recursive) == 0);
  pthread_t t;
  pthread_create(&t, 0, stranger, 0);
  pthread_join(t, 0);
  assert(pthread_mutex_unlock(&recursive) == 0 && pthread_mutex_unlock(&recursive) == EPERM);
  assert(pthread_mutex_unlock(&checking) == 0 && pthread_mutex_unlock(&plain) == 0);
  assert(pthread_mutex_destroy(&plain) == 0 && pthread_mutex_init(&plain, 0) == 0);
  assert(pthread_mutex_lock(&plain) == 0);
}
