// main takes a reference for each of any number of users, then drops its own.
// run: safe -assume-no-overflow
// run: not-safe -DCOUNT=uint16_t
// run: memory -assume-no-overflow -DLATE
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
_Bool __VERIFIER_nondet_bool(void);
#ifndef COUNT
#define COUNT unsigned
#endif
struct config { _Atomic COUNT refs; int value; };

void put(struct config *c) {
  if (atomic_fetch_sub(&c->refs, 1) == 1) free(c);
}

void *user(void *arg) {
  struct config *c = arg;
#ifdef LATE
  c->refs++;
#endif
  assert(c->value == 7);
  put(c);
  return 0;
}

int main(void) {
  struct config *c = malloc(sizeof *c);
  c->refs = 1;
  c->value = 7;
  for (pthread_t t; __VERIFIER_nondet_bool();) {
#ifndef LATE
    c->refs++;
#endif
    pthread_create(&t, 0, user, c);
  }
  put(c);
}
