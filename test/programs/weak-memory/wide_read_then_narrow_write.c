// A struct is copied out of a slot, and the slot is handed back with a relaxed store.
// run: race -memory=c11 -DORDER=memory_order_relaxed
// run: safe -memory=c11 -DORDER=memory_order_seq_cst
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static struct item {
  void* p;
  int a, b;
} slot, copy;
static atomic_int is_free;

static void* consumer(void* arg) {
  copy = slot;
  atomic_store_explicit(&is_free, 1, ORDER);
  return 0;
}

static void* producer(void* arg) {
  if (atomic_load_explicit(&is_free, ORDER)) {
    slot.a = 1;
    slot.b = 2;
  }
  return 0;
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, consumer, 0);
  pthread_create(&t[1], 0, producer, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
