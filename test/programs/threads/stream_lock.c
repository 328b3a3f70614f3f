// A stream's lock excludes other threads and nests, thread ids differ, and pause waits for ever.
// run: safe -check=race
// run: deadlock -DUNLOCKS=1
#define _GNU_SOURCE
#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>
#ifndef UNLOCKS
#define UNLOCKS 2
#endif
pid_t last;

void *print(void *arg) {
  flockfile(stdout);
  flockfile(stdout);
  assert(gettid() != last && gettid() != getpid());
  last = gettid();
  for (int i = 0; i < UNLOCKS; i++) funlockfile(stdout);
  return arg;
}

int main(void) {
  pthread_t t;
  for (int i = 0; i < 2; i++) pthread_create(&t, 0, print, 0);
  pause();
  assert(0);
}
