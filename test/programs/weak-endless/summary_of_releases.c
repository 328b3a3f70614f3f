// Two old stores have one value, and only the later one releases the data.
// run: not-safe -memory=c11 -proof=closure -DFIRST=1
// run: safe -memory=c11 -DFIRST=2
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
atomic_int flag, data, late;
void *writer(void *arg) {
  atomic_store_explicit(&flag, FIRST, memory_order_relaxed);
  atomic_store_explicit(&data, 1, memory_order_relaxed);
  atomic_store_explicit(&flag, 1, memory_order_release);
  for (int i = 0; i < 200; i++) atomic_store_explicit(&flag, 3, memory_order_relaxed);
  atomic_store_explicit(&late, 1, memory_order_relaxed);
  return arg;
}
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, writer, 0);
  if (atomic_load_explicit(&late, memory_order_relaxed) && atomic_load_explicit(&flag, memory_order_acquire) == 1)
    assert(atomic_load_explicit(&data, memory_order_relaxed));
  pthread_join(thread, 0);
}
