// Double-checked initialisation of a heap table, from any number of threads.
// run: safe -check=race
// run: assertion -DNO_RECHECK
// run: not-safe -DEVICT=100000
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int *_Atomic table;
atomic_uint uses;
int builds;

void *user(void *arg) {
  if (!table) {
    pthread_mutex_lock(&lock);
#ifndef NO_RECHECK
    if (!table)
#endif
    {
      assert(builds++ == 0);
      int *fresh = malloc(sizeof *fresh);
      *fresh = 42;
      table = fresh;
    }
    pthread_mutex_unlock(&lock);
  }
  assert(*table == 42);
#ifdef EVICT
  if (++uses == EVICT) free(table);
#endif
  return arg;
}

int main(void) {
  for (pthread_t t;;) {
    pthread_create(&t, 0, user, 0);
  }
}
