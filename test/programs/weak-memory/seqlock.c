// A sequence lock needs both fences.
// run: safe -memory=c11 -DW=memory_order_release -DR=memory_order_acquire
// run: assertion -memory=c11 -DW=memory_order_relaxed -DR=memory_order_acquire
// run: assertion -memory=c11 -DW=memory_order_release -DR=memory_order_relaxed
// run: assertion -memory=c11 -DW=memory_order_relaxed -DR=memory_order_acquire -no-check=race -DPLAIN
// run: safe -memory=c11 -DW=memory_order_release -DR=memory_order_acquire -no-check=race -DPLAIN
// run: race -memory=c11 -DW=memory_order_release -DR=memory_order_acquire -DPLAIN
// run: safe -memory=tso -DW=memory_order_relaxed -DR=memory_order_relaxed -DPLAIN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef PLAIN
static struct {
  atomic_int a, b;
} data;
#define GET(x) atomic_load_explicit(&x, memory_order_relaxed)
#define PUT(x, v) atomic_store_explicit(&x, v, memory_order_relaxed)
#else
static struct {
  int a, b;
} data;
#define GET(x) x
#define PUT(x, v) x = v
#endif
static atomic_uint sequence;

static void* writer(void* arg) {
  for (int i = 1; i < 3; i++) {
    atomic_store_explicit(&sequence, 2 * i - 1, memory_order_relaxed);
    atomic_thread_fence(W);
    PUT(data.a, i);
    PUT(data.b, i);
    atomic_store_explicit(&sequence, 2 * i, memory_order_release);
  }
  return 0;
}

static void* reader(void* arg) {
  unsigned before;
  int a, b;
  do {
    before = atomic_load_explicit(&sequence, memory_order_acquire);
    a = GET(data.a);
    b = GET(data.b);
    atomic_thread_fence(R);
  } while (before % 2 || before != atomic_load_explicit(&sequence, memory_order_relaxed));
  assert(a == b);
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
