// The lock of ticket.c, with threads created without end.
//
// With more than 2^32 threads waiting, two would hold the same ticket, so the proof has to assume that the
// counters do not wrap.
//
// run: safe -assume-no-overflow
// run: safe -assume-no-overflow -pred "s==l" -pred "t>l" -pred "l!=other.l"
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

atomic_uint s, t;
int inside;

void *worker(void *arg) {
  for (;;) {
    unsigned l = atomic_fetch_add(&t, 1);
    while (s != l) {
    }
    inside++;
    assert(inside == 1);
    inside--;
    atomic_fetch_add(&s, 1);
  }
  return arg;
}

int main(void) {
  for (pthread_t thread;;) pthread_create(&thread, NULL, worker, NULL);
}
