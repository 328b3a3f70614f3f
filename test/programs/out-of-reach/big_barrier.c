// Nobody passes a pthread barrier until PARTIES have come; a proof from few threads sees no one pass.
// run: safe -DPARTIES=2 -DREADY=1 -no-check=deadlock
// run: assertion -DPARTIES=5 -DREADY=0
// run: not-safe -DPARTIES=40 -DREADY=0
// run: not-safe -DPARTIES=3000 -DREADY=0
#include <assert.h>
#include <pthread.h>
pthread_barrier_t barrier;
int ready = READY;

void *worker(void *arg) {
  pthread_barrier_wait(&barrier);
  assert(ready);
  return arg;
}

int main(void) {
  pthread_barrier_init(&barrier, 0, PARTIES);
  for (pthread_t t;;) pthread_create(&t, 0, worker, 0);
}
