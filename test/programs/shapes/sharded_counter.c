// Each thread counts in its own element of an array, so the sum that a reader sees never falls.
// Broken: both threads use one shard, with an increment that is only right for a single writer.
// The correct form is not run here. It needs an order on a sum, which no proof finds.
// open: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
enum { SHARDS = 2 };
atomic_long shards[SHARDS];

void *counter(void *arg) {
#ifdef BROKEN
  atomic_long *shard = &shards[(long)arg / SHARDS];
#else
  atomic_long *shard = &shards[(long)arg % SHARDS];
#endif
  for (;;) atomic_store(shard, atomic_load(shard) + 1);
}

int main(void) {
  pthread_t t[SHARDS];
  for (long i = 0; i < SHARDS; i++) pthread_create(&t[i], 0, counter, (void *)i);
  for (long previous = 0;;) {
    long sum = 0;
    for (int i = 0; i < SHARDS; i++) sum += shards[i];
    assert(sum >= previous);
    previous = sum;
  }
}
