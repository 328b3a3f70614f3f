// Peterson's lock, taken for ever.
// run: safe -memory=tso -DORDER=memory_order_seq_cst
// run: assertion -memory=tso -DORDER=memory_order_acq_rel
// run: safe -memory=c11 -DORDER=memory_order_seq_cst
// run: race -memory=c11 -DORDER=memory_order_acq_rel
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int wants[2], turn;
static int inside;
static void* side(void* arg) {
  int me = arg != 0;
  for (;;) {
    atomic_store_explicit(&wants[me], 1, memory_order_release);
    atomic_thread_fence(ORDER);
    atomic_store_explicit(&turn, 1 - me, memory_order_release);
    atomic_thread_fence(ORDER);
    while (atomic_load_explicit(&wants[1 - me], memory_order_acquire) &&
           atomic_load_explicit(&turn, memory_order_acquire) != me) {
    }
    assert(++inside == 1);
    inside--;
    atomic_store_explicit(&wants[me], 0, memory_order_release);
  }
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, side, &t);
  side(0);
}
