// The reader fails only if one counter is 1,000 stores older than the other, which no search reaches.
// run: not-safe -memory=c11 -assume-no-overflow -DORDER=memory_order_relaxed
// run: safe -memory=c11 -assume-no-overflow -DORDER=memory_order_acquire
// run: safe -memory=tso -assume-no-overflow -DORDER=memory_order_relaxed
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
atomic_uint written, published;
void *writer(void *arg) {
  for (unsigned count = 1;; count++) {
    atomic_store_explicit(&written, count, memory_order_relaxed);
    atomic_store_explicit(&published, count, memory_order_release);
  }
  return arg;
}
void *reader(void *arg) {
  const unsigned ahead = atomic_load_explicit(&published, ORDER);
  const unsigned behind = atomic_load_explicit(&written, memory_order_relaxed);
  assert(ahead <= behind || ahead - behind < 1000);
  return arg;
}
int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, writer, 0);
  pthread_create(&t[1], 0, reader, 0);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
