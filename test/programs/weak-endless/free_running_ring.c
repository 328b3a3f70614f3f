// A ring whose two counters never go back.
// run: safe -memory=c11 -assume-no-overflow
// run: race -memory=c11 -assume-no-overflow -DFREE=memory_order_relaxed
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#ifndef FREE
#define FREE memory_order_release
#endif
unsigned slots[2];
atomic_uint head, tail;
void *producer(void *arg) {
  for (unsigned at = 0;; at++) {
    while (at - atomic_load_explicit(&head, memory_order_acquire) == 2) {}
    slots[at % 2] = at;
    atomic_store_explicit(&tail, at + 1, memory_order_release);
  }
  return arg;
}
void *consumer(void *arg) {
  for (unsigned at = 0;; at++) {
    while (at == atomic_load_explicit(&tail, memory_order_acquire)) {}
    assert(slots[at % 2] == at);
    atomic_store_explicit(&head, at + 1, FREE);
  }
  return arg;
}
int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, producer, 0);
  pthread_create(&t[1], 0, consumer, 0);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
