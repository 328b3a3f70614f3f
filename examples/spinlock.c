// A spinlock that two threads take for ever. Its unlock is too weak, unless UNLOCK names a stronger order.
// run: safe
// run: race -memory=c11
// run: safe -memory=c11 -DUNLOCK=memory_order_release -check=hang
#include <pthread.h>
#include <stdatomic.h>

#ifndef UNLOCK
#define UNLOCK memory_order_relaxed
#endif

atomic_int held;
int turn;

static void lock(void) {
  while (atomic_exchange(&held, 1)) {
    while (atomic_load(&held)) {
    }
  }
}

static void unlock(void) { atomic_store_explicit(&held, 0, UNLOCK); }

static void* worker(void* unused) {
  for (;;) {
    lock();
    turn = !turn;
    unlock();
  }
  return unused;
}

int main(void) {
  pthread_t workers[2];
  for (int i = 0; i < 2; i++) pthread_create(&workers[i], 0, worker, 0);
  for (int i = 0; i < 2; i++) pthread_join(workers[i], 0);
}
