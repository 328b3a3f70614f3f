// Orders that pass through two wrappers. The second line has the fixes of the first, and what -weaken lists for the third.
// run: race -memory=c11 -DTAKE=memory_order_relaxed -DGIVE=memory_order_relaxed
// run: safe -memory=c11 -check=hang -DTAKE=memory_order_acquire -DGIVE=memory_order_release
// run: safe -memory=c11 -weaken -DTAKE=memory_order_seq_cst -DGIVE=memory_order_seq_cst
// run: race -memory=c11 -DTAKE=memory_order_acquire -DGIVE=memory_order_relaxed
// run: race -memory=c11 -DTAKE=memory_order_relaxed -DGIVE=memory_order_release
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
int data; atomic_int lock;
static inline int cas(atomic_int *p, int e, int v, memory_order s, memory_order f) { return atomic_compare_exchange_strong_explicit(p, &e, v, s, f); }
static inline void put(atomic_int *p, int v, memory_order o) { atomic_store_explicit(p, v, o); }
static inline void put2(atomic_int *p, int v, memory_order o) { put(p, v, o); }
void *w(void *a) {
  while (!cas(&lock, 0, 1, TAKE, memory_order_relaxed)) {}
  data++;
  put2(&lock, 0, GIVE);
  return 0; }
int main(void) {
  pthread_t t; pthread_create(&t, 0, w, 0); w(0);
  pthread_join(t, 0); assert(data == 2);
}
