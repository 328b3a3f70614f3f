// Each form of a write lock keeps a write from a reader. A read lock does not.
// run: safe -check=race -DFORM=plain
// run: race -check=race -DFORM=plain -DAPART
// run: safe -check=race -DFORM=try
// run: race -check=race -DFORM=try -DAPART
// run: safe -check=race -DFORM=timed
// run: race -check=race -DFORM=timed -DAPART
// run: safe -check=race -DFORM=clock
// run: race -check=race -DFORM=clock -DAPART
#include "pair.h"
#define plain(mode) pthread_rwlock_##mode(&lock)
#define try(mode) pthread_rwlock_try##mode(&lock)
#define timed(mode) pthread_rwlock_timed##mode(&lock, &deadline)
#define clock(mode) pthread_rwlock_clock##mode(&lock, CLOCK_MONOTONIC, &deadline)
pthread_rwlock_t lock;
int seen;

void prepare(void) { pthread_rwlock_init(&lock, 0); }

void first(void) {
  if ((APART ? FORM(rdlock) : FORM(wrlock)) != 0) return;
  data = 1;
  pthread_rwlock_unlock(&lock);
}

void second(void) {
  if (FORM(rdlock) != 0) return;
  seen = data;
  pthread_rwlock_unlock(&lock);
}
