// GCC takes its builtins on _Atomic objects, and the operations of <stdatomic.h> on plain ones.
// run: safe
// run: assertion -DSPLIT
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
atomic_int qualified;
volatile long plain;

void *worker(void *unused) {
#ifdef SPLIT
  atomic_store(&plain, atomic_load(&plain) + 1);
#else
  atomic_fetch_add(&plain, 1);
#endif
  __sync_fetch_and_add(&qualified, 1);
  int seen = __atomic_load_n(&qualified, __ATOMIC_RELAXED);
  while (!__atomic_compare_exchange_n(&qualified, &seen, seen + 10, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)) {}
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  worker(0);
  pthread_join(thread, 0);
  assert(qualified == 22 && plain == 2);
}
