// Each way to take a mutex orders two writes. Two different mutexes do not.
// run: safe -check=race -DLOCK=lock
// run: race -check=race -DLOCK=lock -DAPART
// run: safe -check=race -DLOCK=try_lock
// run: race -check=race -DLOCK=try_lock -DAPART
// run: safe -check=race -DLOCK=timed_lock
// run: race -check=race -DLOCK=timed_lock -DAPART
// run: safe -check=race -DLOCK=clock_lock
// run: race -check=race -DLOCK=clock_lock -DAPART
// run: safe -check=race -DLOCK=lock -DTYPE=PTHREAD_MUTEX_RECURSIVE
// run: race -check=race -DLOCK=lock -DTYPE=PTHREAD_MUTEX_RECURSIVE -DAPART
#include "pair.h"
#ifndef TYPE
#define TYPE PTHREAD_MUTEX_NORMAL
#endif
pthread_mutex_t mutexes[2];

int lock(pthread_mutex_t *mutex) { return pthread_mutex_lock(mutex); }
int try_lock(pthread_mutex_t *mutex) { return pthread_mutex_trylock(mutex); }
int timed_lock(pthread_mutex_t *mutex) { return pthread_mutex_timedlock(mutex, &deadline); }
int clock_lock(pthread_mutex_t *mutex) { return pthread_mutex_clocklock(mutex, CLOCK_MONOTONIC, &deadline); }

void write_under(pthread_mutex_t *mutex) {
  if (LOCK(mutex) != 0) return;
  data++;
  pthread_mutex_unlock(mutex);
}

void prepare(void) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_settype(&attributes, TYPE);
  for (int i = 0; i < 2; i++) pthread_mutex_init(&mutexes[i], &attributes);
}

void first(void) { write_under(&mutexes[0]); }
void second(void) { write_under(&mutexes[APART]); }
