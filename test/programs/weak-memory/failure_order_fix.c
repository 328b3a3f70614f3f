// Only the failure of the compare-and-swap needs an order.
// run: race -memory=c11 -DS=memory_order_release -DF=memory_order_relaxed
// run: race -memory=c11 -DS=memory_order_seq_cst -DF=memory_order_relaxed
// run: safe -memory=c11 -DS=memory_order_acq_rel -DF=memory_order_acquire
// run: safe -memory=c11 -check=hang -DS=memory_order_acquire -DF=memory_order_acquire
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
int data; atomic_int flag;
void *w(void *a) { data = 1; atomic_store_explicit(&flag, 1, memory_order_release); return 0; }
int main(void) {
  pthread_t t; pthread_create(&t, 0, w, 0);
  int e = 0;
  if (!atomic_compare_exchange_strong_explicit(&flag, &e, 2, S, F)) assert(data == 1);
  pthread_join(t, 0);
}
