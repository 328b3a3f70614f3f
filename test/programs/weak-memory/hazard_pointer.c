// A hazard pointer needs a full fence between its store and the second load.
// run: safe -memory=c11 -DORDER=memory_order_seq_cst
// run: safe -memory=tso -DORDER=memory_order_seq_cst
// run: race -memory=c11 -DORDER=memory_order_acq_rel
// run: memory -memory=tso -DORDER=memory_order_acq_rel
// run: memory -memory=c11 -DORDER=memory_order_acq_rel -no-check=race
// run: safe -memory=c11 -DORDER=memory_order_seq_cst -no-check=race
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static _Atomic(int*) shared, hazard;

static void* reader(void* arg) {
  int* p = atomic_load_explicit(&shared, memory_order_acquire);
  atomic_store_explicit(&hazard, p, memory_order_relaxed);
  atomic_thread_fence(ORDER);
  if (p && atomic_load_explicit(&shared, memory_order_acquire) == p) assert(*p == 0);
  atomic_store_explicit(&hazard, NULL, memory_order_release);
  return 0;
}

static void* reclaimer(void* arg) {
  int* p = atomic_load_explicit(&shared, memory_order_relaxed);
  atomic_store_explicit(&shared, NULL, memory_order_relaxed);
  atomic_thread_fence(ORDER);
  if (atomic_load_explicit(&hazard, memory_order_acquire) != p) free(p);
  return 0;
}

int main(void) {
  atomic_init(&shared, calloc(1, sizeof(int)));
  pthread_t t[2];
  pthread_create(&t[0], 0, reader, 0);
  pthread_create(&t[1], 0, reclaimer, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
