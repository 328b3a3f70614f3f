// One half of a word gets a history first. A store to the whole then leaves no record for a load of the other half.
// run: not-safe -memory=c11
// run: not-safe -memory=c11 -DALONE
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

static union {
  uint64_t whole;
  uint32_t half[2];
} u;
static atomic_int flag;

static void* low(void* arg) {
  __atomic_store_n(&u.half[0], 1, __ATOMIC_RELAXED);
  return 0;
}

static void* writer(void* arg) {
  __atomic_store_n(&u.whole, -1, __ATOMIC_RELAXED);
  atomic_store_explicit(&flag, 1, memory_order_relaxed);
  return 0;
}

static void* reader(void* arg) {
  if (atomic_load_explicit(&flag, memory_order_relaxed))
    assert(__atomic_load_n(&u.half[1], __ATOMIC_RELAXED));
  return 0;
}

int main(void) {
#ifndef ALONE
  {
    pthread_t t[2];
    pthread_create(&t[0], 0, low, 0);
    pthread_create(&t[1], 0, low, 0);
    pthread_join(t[0], 0);
    pthread_join(t[1], 0);
  }
#endif
  pthread_t t[2];
  pthread_create(&t[0], 0, writer, 0);
  pthread_create(&t[1], 0, reader, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
