// A spinlock orders two writes. Two different ones do not.
// run: safe -check=race -DLOCK=pthread_spin_lock
// run: race -check=race -DLOCK=pthread_spin_lock -DAPART
// run: safe -check=race -DLOCK=pthread_spin_trylock
// run: race -check=race -DLOCK=pthread_spin_trylock -DAPART
#include "pair.h"
pthread_spinlock_t locks[2];

void write_under(pthread_spinlock_t *lock) {
  if (LOCK(lock) != 0) return;
  data++;
  pthread_spin_unlock(lock);
}

void prepare(void) {
  for (int i = 0; i < 2; i++) pthread_spin_init(&locks[i], 0);
}

void first(void) { write_under(&locks[0]); }
void second(void) { write_under(&locks[APART]); }
