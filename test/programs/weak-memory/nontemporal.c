// A non-temporal store is not ordered before a later store on x86 until an sfence.
// run: not-safe -memory=tso
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static int data;
static atomic_int flag;

static void* writer(void* arg) {
  __builtin_nontemporal_store(1, &data);
  atomic_store_explicit(&flag, 1, memory_order_release);
  return 0;
}

static void* reader(void* arg) {
  if (atomic_load_explicit(&flag, memory_order_acquire)) assert(data);
  return 0;
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, writer, 0);
  pthread_create(&t[1], 0, reader, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
