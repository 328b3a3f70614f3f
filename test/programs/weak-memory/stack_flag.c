// A flag on the waiter's stack dies when the wait returns, and its place is used again.
// run: safe -memory=c11 -DORDER=memory_order_release
// run: race -memory=c11 -DORDER=memory_order_relaxed
// run: safe -memory=tso -DORDER=memory_order_relaxed
#include <pthread.h>
#include <stdatomic.h>

static _Atomic(atomic_int*) request;

static void* server(void* arg) {
  for (int i = 0; i < 2; i++) {
    atomic_int* done;
    while (!(done = atomic_exchange_explicit(&request, NULL, memory_order_acquire))) {
    }
    atomic_store_explicit(done, 1, ORDER);
  }
  return 0;
}
static void call(void) {
  atomic_int done = 0;
  atomic_store_explicit(&request, &done, memory_order_release);
  while (!atomic_load_explicit(&done, memory_order_acquire)) {
  }
}

static void* client(void* arg) {
  call();
  call();
  return 0;
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, server, 0);
  pthread_create(&t[1], 0, client, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
