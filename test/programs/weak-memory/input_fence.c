// Only one value of an input leaves the fence out.
// run: not-safe -memory=tso '-DRARE=(n*n*n==1879080904u)' -proof=closure -max-work=1
// run: not-safe -memory=c11 '-DRARE=(n*n*n==1879080904u)' -proof=closure -max-work=1
// run: safe -memory=tso '-DRARE=(n*2==1)'
// run: safe -memory=c11 '-DRARE=(n*2==1)'
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

unsigned __VERIFIER_nondet_uint(void);
static atomic_int flag[2];
static int seen[2];
static void* side(void* arg) {
  int me = arg != 0;
  unsigned n = __VERIFIER_nondet_uint();
  atomic_store_explicit(&flag[me], 1, memory_order_relaxed);
  if (!RARE) atomic_thread_fence(memory_order_seq_cst);
  seen[me] = atomic_load_explicit(&flag[1 - me], memory_order_relaxed);
  return 0;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, side, &t);
  side(0);
  pthread_join(t, 0);
  assert(seen[0] || seen[1]);
  return 0;
}
