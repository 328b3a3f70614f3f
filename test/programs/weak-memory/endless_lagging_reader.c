// The writer runs for ever, and the reader may lag by any number of stores.
// run: safe -memory=c11 -DORDER=memory_order_seq_cst
// run: race -memory=c11 -DORDER=memory_order_relaxed
// run: assertion -memory=c11 -DORDER=memory_order_seq_cst -DLAG -no-fixes
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int phase, lap;
static int data;

static void* writer(void* arg) {
  data = 1;
  for (int i = 0;; i = (i + 1) % 12) {
    atomic_store_explicit(
        &phase, i + 1, ORDER == memory_order_relaxed && i == 9 ? memory_order_relaxed : memory_order_release);
    atomic_store_explicit(&lap, i, memory_order_relaxed);
  }
}

static void* reader(void* arg) {
  for (;;) {
#ifdef LAG
    if (atomic_load_explicit(&lap, memory_order_relaxed) == 11)
      assert(atomic_load_explicit(&phase, memory_order_relaxed) != 0);
#endif
    if (atomic_load_explicit(&phase, memory_order_acquire)) assert(data);
  }
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, writer, 0);
  pthread_create(&t[1], 0, reader, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
