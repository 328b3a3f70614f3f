// After pthread_exit in main, its key destructors run and the other threads go on. After exit, a thread that
// is blocked is no deadlock.
// run: safe
// run: assertion -DEXPECTED=0
// run: deadlock -DNO_VALUE
// run: safe -DNO_VALUE -DLEAVE=exit
// run: unknown -DHANDLER
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#ifndef EXPECTED
#define EXPECTED 1
#endif
#ifndef LEAVE
#define LEAVE pthread_exit
#endif
sem_t main_ended;
int last_word;

void farewell(void *semaphore) {
  last_word = 1;
  sem_post(semaphore);
}

void handler(void) {}

void *survivor(void *arg) {
  sem_wait(&main_ended);
  assert(last_word == EXPECTED);
  return arg;
}

int main(void) {
  pthread_key_t key;
  pthread_t t;
  sem_init(&main_ended, 0, 0);
  pthread_key_create(&key, farewell);
#ifndef NO_VALUE
  pthread_setspecific(key, &main_ended);
#endif
#ifdef HANDLER
  atexit(handler);
#endif
  pthread_create(&t, 0, survivor, 0);
  LEAVE(0);
}
