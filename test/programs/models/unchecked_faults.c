// Other faults that glibc survives. If they are not checked, the run goes on in the same way.
// run: deadlock -DCASE=relock
// run: safe -DCASE=relock -no-check=deadlock
// run: memory -DCASE=relock -no-check=deadlock -DLAST=*none
// run: arithmetic -DCASE=least_int
// run: safe -DCASE=least_int -no-check=arithmetic
// run: memory -DCASE=least_int -no-check=arithmetic -DLAST=*none
// run: memory -DCASE=null_string
// run: safe -DCASE=null_string -no-check=memory
// run: assertion -DCASE=null_string -no-check=memory -DLAST=(abort(),0)
#include <assert.h>
#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifndef LAST
#define LAST 0
#endif
char *volatile none;

void relock(void) {
  pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
  pthread_rwlock_wrlock(&lock);
  assert(pthread_rwlock_wrlock(&lock) == EDEADLK && pthread_rwlock_rdlock(&lock) == EDEADLK);
  assert(pthread_join(pthread_self(), 0) == EDEADLK);
}

void least_int(void) {
  int (*volatile absolute)(int) = abs;
  assert(absolute(INT_MIN) == INT_MIN);
}

void null_string(void) {
  char text[16];
  assert(sprintf(text, "%s|%.3s|", none, none) == 8 && strcmp(text, "(null)||") == 0);
}

int main(void) {
  CASE();
  return LAST;
}
