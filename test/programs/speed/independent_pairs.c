// N pairs of threads, each pair with a lock of its own: the pairs' states must add up, not multiply.
// run: safe -DN=12 -timeout=5
// run: assertion -DN=12 -DUNLOCKED=11 -timeout=5
#include <assert.h>
#include <pthread.h>
#ifndef UNLOCKED
#define UNLOCKED N
#endif
struct pair {
  pthread_mutex_t lock;
  int count;
} pairs[N];

void *add(void *arg) {
  struct pair *pair = arg;
  for (int i = 0; i < 3; i++) {
    if (pair != pairs + UNLOCKED) pthread_mutex_lock(&pair->lock);
    pair->count++;
    if (pair != pairs + UNLOCKED) pthread_mutex_unlock(&pair->lock);
  }
  return 0;
}

int main(void) {
  pthread_t t[2 * N];
  for (int i = 0; i < 2 * N; i++) pthread_create(&t[i], 0, add, &pairs[i / 2]);
  for (int i = 0; i < 2 * N; i++) pthread_join(t[i], 0);
  for (int i = 0; i < N; i++) assert(pairs[i].count == 6);
}
