// Each thread gathers a batch in a thread-local variable and adds whole batches to the total.
// Broken: the variable is only static.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
enum { BATCH = 2 };
atomic_uint total;
#ifdef BROKEN
static unsigned pending;
#else
static _Thread_local unsigned pending;
#endif

void count_event(void) {
  if (++pending < BATCH) return;
  total += pending;
  pending = 0;
}

void *worker(void *arg) {
  for (;;) {
    count_event();
    assert(total % BATCH == 0);
  }
}

int main(void) {
  for (pthread_t t;;) pthread_create(&t, 0, worker, 0);
}
