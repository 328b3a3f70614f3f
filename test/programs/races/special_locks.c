// Robust, ceiling and writer-first locks and named semaphores order memory as the plain ones do.
// run: safe -check=race -DCASE=robust
// run: race -check=race -DCASE=robust -DAPART
// run: safe -check=race -DCASE=abandoned
// run: race -check=race -DCASE=abandoned -DAPART
// run: safe -check=race -DCASE=ceiling
// run: race -check=race -DCASE=ceiling -DAPART
// run: safe -check=race -DCASE=writer_first
// run: race -check=race -DCASE=writer_first -DAPART
// run: safe -check=race -DCASE=named
// run: race -check=race -DCASE=named -DAPART
#include "pair.h"
#include <fcntl.h>
#include <semaphore.h>
pthread_mutex_t robust_mutex, ceiling_mutex;
pthread_rwlock_t lock = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;

#define GUARDED(take, give) \
  take;                     \
  if (!APART) data++;       \
  give;                     \
  if (APART) data++

void robust(void) { GUARDED(pthread_mutex_lock(&robust_mutex), pthread_mutex_unlock(&robust_mutex)); }

void abandoned(void) {
  if (APART) data++;
  pthread_mutex_lock(&robust_mutex);
  data++;
  pthread_exit(0);
}

void ceiling(void) {
  GUARDED(while (pthread_mutex_lock(&ceiling_mutex) != 0) {}, pthread_mutex_unlock(&ceiling_mutex));
}

void writer_first(void) { GUARDED(pthread_rwlock_wrlock(&lock), pthread_rwlock_unlock(&lock)); }

void named(void) {
  sem_t *semaphore = sem_open("/turn", O_CREAT, 0600, 1);
  GUARDED(sem_wait(semaphore), sem_post(semaphore));
  sem_close(semaphore);
}

void prepare(void) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_PROTECT);
  pthread_mutex_init(&ceiling_mutex, &attributes);
  pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_NONE);
  pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
  pthread_mutex_init(&robust_mutex, &attributes);
}

void first(void) { CASE(); }

void second(void) { CASE(); }
