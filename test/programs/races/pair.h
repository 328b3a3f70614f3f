// Runs `first` and `second` in two threads, after `prepare`. Each test has a form in which they order their
// accesses to `data`, and with -DAPART one in which they do not.
#define _GNU_SOURCE
#include <pthread.h>
#ifndef APART
#define APART 0
#endif
const struct timespec deadline = {1, 0};
int data;

void prepare(void), first(void), second(void);

void *run_first(void *arg) {
  first();
  return arg;
}

int main(void) {
  pthread_t thread;
  prepare();
  pthread_create(&thread, 0, run_first, 0);
  second();
  pthread_join(thread, 0);
}
