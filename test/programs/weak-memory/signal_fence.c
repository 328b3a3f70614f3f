// A signal fence and a compiler barrier order nothing between threads.
// run: assertion -memory=c11 -volatile=relaxed '-DBARRIER=atomic_signal_fence(memory_order_seq_cst)'
// run: assertion -memory=tso '-DBARRIER=(atomic_signal_fence)(memory_order_seq_cst)'
// run: assertion -memory=tso '-DBARRIER=__asm__ volatile("" ::: "memory")'
// run: assertion -memory=tso '-DBARRIER=__asm__ volatile("sfence; lfence" ::: "memory")'
// run: assertion -memory=c11 -volatile=relaxed '-DBARRIER=__asm__ volatile("sfence; lfence" ::: "memory")'
// run: safe -memory=tso '-DBARRIER=__asm__ volatile("mfence" ::: "memory")'
// run: safe -memory=c11 -volatile=relaxed '-DBARRIER=__asm__ volatile("lock; addl $0, (%%rsp)" ::: "memory", "cc")'
// run: safe -memory=c11 -volatile=relaxed '-DBARRIER=__sync_synchronize()'
// run: safe -memory=c11 -volatile=relaxed '-DBARRIER=(atomic_thread_fence)(memory_order_seq_cst)'
// run: safe -memory=tso '-DBARRIER=int own = 0; __sync_fetch_and_add(&own, 0)'
// run: safe -memory=tso '-DBARRIER=int own = 0; __sync_bool_compare_and_swap(&own, 1, 2)'
// run: safe -memory=tso '-DBARRIER=__builtin_ia32_mfence()'
// run: safe -memory=c11 -volatile=relaxed '-DBARRIER=__builtin_ia32_mfence()'
// run: race -memory=c11 '-DBARRIER=__sync_synchronize()'
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static volatile int flag[2];
static int seen[2];
static void* side(void* arg) {
  int me = arg != 0;
  flag[me] = 1;
  BARRIER;
  seen[me] = flag[1 - me];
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
