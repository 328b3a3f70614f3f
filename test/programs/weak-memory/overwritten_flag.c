// The waiter's own relaxed store may be ordered after the one that was to release it.
// run: hang -memory=c11 -check=hang -DORDER=memory_order_relaxed
// run: safe -memory=c11 -check=hang -DORDER=memory_order_seq_cst
// run: safe -memory=tso -check=hang -DORDER=memory_order_relaxed
#include <pthread.h>
#include <stdatomic.h>

static atomic_int locked, linked;

static void* waiter(void* arg) {
  atomic_store_explicit(&locked, 1, memory_order_relaxed);
  atomic_store_explicit(&linked, 1, ORDER);
  while (atomic_load_explicit(&locked, memory_order_acquire)) {
  }
  return 0;
}

static void* holder(void* arg) {
  while (!atomic_load_explicit(&linked, ORDER)) {
  }
  atomic_store_explicit(&locked, 0, memory_order_release);
  return 0;
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, waiter, 0);
  pthread_create(&t[1], 0, holder, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
