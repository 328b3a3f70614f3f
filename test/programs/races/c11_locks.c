// The mutexes and condition variables of <threads.h> order a write before the unlock, and not one after it.
// run: safe -check=race -DLOCK=mtx_lock
// run: race -check=race -DLOCK=mtx_lock -DAPART
// run: safe -check=race -DLOCK=mtx_trylock
// run: race -check=race -DLOCK=mtx_trylock -DAPART
// run: safe -check=race -DLOCK=timed_lock
// run: race -check=race -DLOCK=timed_lock -DAPART
// run: safe -check=race -DWAIT=plain_wait -DWAKE=cnd_signal
// run: race -check=race -DWAIT=plain_wait -DWAKE=cnd_signal -DAPART
// run: safe -check=race -DWAIT=plain_wait -DWAKE=cnd_broadcast
// run: race -check=race -DWAIT=plain_wait -DWAKE=cnd_broadcast -DAPART
// run: safe -check=race -DWAIT=timed_wait -DWAKE=cnd_signal
// run: race -check=race -DWAIT=timed_wait -DWAKE=cnd_signal -DAPART
#include "pair.h"

#include <threads.h>
#ifndef LOCK
#define LOCK mtx_lock
#endif
mtx_t mutex;
cnd_t condition;
int ready;

int timed_lock(mtx_t *lock) { return mtx_timedlock(lock, &deadline); }
void plain_wait(void) { cnd_wait(&condition, &mutex); }
void timed_wait(void) { cnd_timedwait(&condition, &mutex, &deadline); }

void prepare(void) {
  mtx_init(&mutex, mtx_timed);
  cnd_init(&condition);
}

void first(void) {
  if (LOCK(&mutex) != thrd_success) return;
  if (!APART) data++;
  ready = 1;
#ifdef WAKE
  WAKE(&condition);
#endif
  mtx_unlock(&mutex);
  if (APART) data++;
}

void second(void) {
  if (LOCK(&mutex) != thrd_success) return;
#ifdef WAIT
  while (!ready) WAIT();
#endif
  data++;
  mtx_unlock(&mutex);
}
