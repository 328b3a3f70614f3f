// Any number of threads use a table on the heap that the first of them builds.
// Broken: a fast path trusts the pointer, which is set before the table is filled.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
pthread_once_t once = PTHREAD_ONCE_INIT;
int *table;

void build(void) {
  table = calloc(2, sizeof *table);
  table[0] = 10;
  table[1] = 20;
}

void *worker(void *arg) {
#ifdef BROKEN
  if (!table)
#endif
    pthread_once(&once, build);
  assert(table[0] + table[1] == 30);
  return arg;
}

int main(void) {
  for (pthread_t t;;) pthread_create(&t, 0, worker, 0);
}
