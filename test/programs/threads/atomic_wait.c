// An atomic block that waits for a value which another thread holds only between two of its writes.
// run: assertion
// run: safe -DAWAITED=2
#include <druba.h>
#include <pthread.h>
#ifndef AWAITED
#define AWAITED 1
#endif
int level;

void *pulse(void *arg) {
  level = 1;
  level = 0;
  return arg;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, pulse, 0);
  druba_atomic_begin();
  druba_assume(level == AWAITED);
  druba_atomic_end();
  druba_assert(0);
}
