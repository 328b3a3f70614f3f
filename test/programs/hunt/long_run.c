// One run fills the hunt's tables several times over, with memory of every kind, before it fails.
// run: assertion -hunt -jobs=1 -max-memory=400
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#define TURNS 50000

atomic_int count;
_Thread_local int turns;

void *worker(void *heap) {
  int own[2] = {0};
  for (int i = 0; i < TURNS; i++) {
    own[i % 2]++;
    ((int *)heap)[i % 64]++;
    turns++;
    count++;
  }
  return (void *)(long)(own[0] + own[1] + turns);
}

int main(void) {
  pthread_t threads[2];
  void *results[2];
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], 0, worker, calloc(64, sizeof(int)));
  for (int i = 0; i < 2; i++) pthread_join(threads[i], &results[i]);
  assert(count != 2 * TURNS || (long)results[0] + (long)results[1] != 4 * TURNS);
}
