// Both threads miss the other's store, but only under a weak memory model.
// run: unknown -hunt -max-work=1
// run: assertion -hunt -memory=tso
// run: assertion -hunt -memory=c11
// run: unknown -hunt -memory=tso -DFENCE -max-work=1
// run: unknown -hunt -memory=c11 -DFENCE -max-work=1
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

atomic_int flag[2];
int seen[2];

void *side(void *argument) {
  const long me = (long)argument;
  atomic_store_explicit(&flag[me], 1, memory_order_relaxed);
#ifdef FENCE
  atomic_thread_fence(memory_order_seq_cst);
#endif
  seen[me] = atomic_load_explicit(&flag[1 - me], memory_order_relaxed);
  return 0;
}

int main(void) {
  pthread_t threads[2];
  for (long i = 0; i < 2; i++) pthread_create(&threads[i], 0, side, (void *)i);
  for (int i = 0; i < 2; i++) pthread_join(threads[i], 0);
  assert(seen[0] || seen[1]);
}
