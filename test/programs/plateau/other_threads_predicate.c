// The ticker's step reads nothing of the watcher, but in the end it changes the truth of the watcher's predicate.
// The watcher's own steps all respect that predicate.
// run: not-safe -proof=plateau -no-mine -pred "now==limit" -DSTEP=0
// run: not-safe -proof=plateau -DSTEP=0
// run: safe -proof=plateau -DSTEP=1
#include <assert.h>
#include <druba.h>
#include <pthread.h>
#include <stdatomic.h>

atomic_ullong now, limit = 1ULL << 50;

void *ticker(void *arg) {
  for (;;) {
    druba_atomic_begin();
    now += 1;
    limit += STEP;
    druba_atomic_end();
  }
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, ticker, NULL);
  for (;;) {
    druba_atomic_begin();
    assert(now != limit);
    druba_atomic_end();
  }
}
