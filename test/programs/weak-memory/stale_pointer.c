// A stale read gives a pointer to a block that has been freed, and whose name a new block must not take.
// run: safe -memory=c11 -DORDER=memory_order_seq_cst
// run: memory -memory=c11 -DORDER=memory_order_relaxed
// run: memory -memory=c11 -DORDER=memory_order_relaxed -no-check=race
// run: safe -memory=tso -DORDER=memory_order_relaxed
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static _Atomic(int*) current;
static atomic_int replaced;

static void* updater(void* arg) {
  free(atomic_exchange_explicit(&current, calloc(1, sizeof(int)), memory_order_release));
  int* other = calloc(1, sizeof(int));
  atomic_store_explicit(&replaced, 1, ORDER);
  return other;
}

static void* reader(void* arg) {
  if (atomic_load_explicit(&replaced, ORDER))
    assert(*atomic_load_explicit(&current, memory_order_acquire) == 0);
  return 0;
}

int main(void) {
  atomic_init(&current, calloc(1, sizeof(int)));
  pthread_t t[2];
  pthread_create(&t[0], 0, updater, 0);
  pthread_create(&t[1], 0, reader, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
