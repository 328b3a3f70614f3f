// The flag is up only for a moment. Under C11 the waiter may still read that later, but not once it has seen
// the flag go down again.
// run: hang -check=hang -memory=c11
// run: hang -check=hang -memory=c11 -proof=reduced
#include <pthread.h>
#include <stdatomic.h>
atomic_int flag;
void *waiter(void *arg) {
  while (!atomic_load_explicit(&flag, memory_order_relaxed)) {}
  return arg;
}
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, waiter, 0);
  atomic_store_explicit(&flag, 1, memory_order_relaxed);
  atomic_store_explicit(&flag, 0, memory_order_relaxed);
  pthread_join(thread, 0);
}
