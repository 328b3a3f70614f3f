// Under C11 the setter's store is made as it is created. The waiter hangs only once it has read that store.
// run: hang -check=hang -memory=c11
// run: hang -check=hang -memory=c11 -proof=reduced
#include <pthread.h>
#include <stdatomic.h>
atomic_int busy;
void *waiter(void *arg) {
  while (busy) {}
  return arg;
}
void *setter(void *arg) {
  atomic_store_explicit(&busy, 1, memory_order_relaxed);
  for (;;) {}
}
int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, waiter, 0);
  pthread_create(&t[1], 0, setter, 0);
  pthread_join(t[1], 0);
}
