// A wait for a flag orders what came before the flag was set. A wait that is not repeated may end too soon.
// run: safe -check=race -DWAIT=plain_wait -DWAKE=pthread_cond_signal
// run: race -check=race -DWAIT=plain_wait -DWAKE=pthread_cond_signal -DAPART
// run: safe -check=race -DWAIT=plain_wait -DWAKE=pthread_cond_broadcast
// run: race -check=race -DWAIT=plain_wait -DWAKE=pthread_cond_broadcast -DAPART
// run: safe -check=race -DWAKE=pthread_cond_signal -DWAIT=timed_wait
// run: race -check=race -DWAKE=pthread_cond_signal -DWAIT=timed_wait -DAPART
// run: safe -check=race -DWAKE=pthread_cond_signal -DWAIT=clock_wait
// run: race -check=race -DWAKE=pthread_cond_signal -DWAIT=clock_wait -DAPART
#include "pair.h"
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t condition;
int ready;

void plain_wait(void) { pthread_cond_wait(&condition, &mutex); }
void timed_wait(void) { pthread_cond_timedwait(&condition, &mutex, &deadline); }
void clock_wait(void) { pthread_cond_clockwait(&condition, &mutex, CLOCK_MONOTONIC, &deadline); }

void prepare(void) { pthread_cond_init(&condition, 0); }

void first(void) {
  data++;
  pthread_mutex_lock(&mutex);
  ready = 1;
  WAKE(&condition);
  pthread_mutex_unlock(&mutex);
}

void second(void) {
  pthread_mutex_lock(&mutex);
  while (!ready) {
    WAIT();
    if (APART) break;
  }
  pthread_mutex_unlock(&mutex);
  data++;
}
