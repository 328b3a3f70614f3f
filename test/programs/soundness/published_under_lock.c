// An object is made, published under a lock and ended in what could be one step. The reader may still see it alive.
// run: assertion -no-check=memory
// run: assertion -no-check=memory -proof=reduced
// run: assertion -no-check=memory -DLOCAL
// run: race -no-check=memory,assertion -check=race -DNDEBUG
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int *shared, copy;

void *publisher(void *arg) {
  pthread_mutex_lock(&lock);
#ifdef LOCAL
  int cell[1];
#else
  int *cell = malloc(sizeof *cell);
#endif
  *cell = 1;
  shared = cell;
  pthread_mutex_unlock(&lock);
#ifndef LOCAL
  free(cell);
#endif
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, publisher, 0);
  pthread_mutex_lock(&lock);
  int *seen = shared;
  pthread_mutex_unlock(&lock);
  if (seen) copy = *seen;
  assert(copy != 1);
  pthread_join(thread, 0);
}
