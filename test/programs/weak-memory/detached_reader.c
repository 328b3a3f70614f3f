// A detached thread that has left is not ordered before anything, though a relaxed flag says that it is done.
// run: race -memory=c11 -DORDER=memory_order_relaxed
// run: safe -memory=c11 -DORDER=memory_order_seq_cst
// run: safe -memory=tso -DORDER=memory_order_relaxed -check=race
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static atomic_int done;

static void* reader(void* arg) {
  assert(*(int*)arg == 1);
  atomic_store_explicit(&done, 1, ORDER);
  pthread_exit(0);
}

int main(void) {
  int* p = malloc(sizeof *p);
  *p = 1;
  pthread_t t;
  pthread_create(&t, 0, reader, p);
  pthread_detach(t);
  while (!atomic_load_explicit(&done, memory_order_relaxed)) {
  }
  atomic_load_explicit(&done, ORDER);
  free(p);
  return 0;
}
