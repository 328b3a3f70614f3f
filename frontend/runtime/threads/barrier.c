// Barriers.
//
// A waiter has two marks. The last thread to arrive removes the first. The second stays until the waiter has
// left, and destruction waits for it, because any thread that has passed a barrier may destroy and free it.
#include "threads/attributes.h"

#include <limits.h>

#define HELD_BACK DRUBA_AWAITS_BARRIER
#define INSIDE_WAIT DRUBA_AWAITS_SIGNAL

struct __attribute__((may_alias)) barrier {
  unsigned count;  // Zero before initialisation.
  unsigned arrived;
};

#define DESTROYED UINT_MAX

INLINE struct barrier* begin(pthread_barrier_t* object) {
  __druba_sync_begin(object);
  struct barrier* barrier = (struct barrier*)object;
  const unsigned count = barrier->count;
  // Nothing follows: glibc divides by the count.
  if (!__druba_defined(count) || count == 0)
    __druba_fail(DRUBA_MISUSE, "use of a barrier that is not initialised", NULL);
  if (count == DESTROYED) misuse("use of a destroyed barrier");
  return barrier;
}

int pthread_barrier_init(pthread_barrier_t* object, const pthread_barrierattr_t* attributes, unsigned count) {
  if (attributes) checked_attributes(attributes);
  if (count == 0 || count >= INT_MAX) return EINVAL;
  __druba_sync_begin(object);
  // Unlike destruction, this does not wait for the threads that are leaving, and glibc may then lose them.
  if (__druba_others_marked(__druba_replays_first_revision() ? HELD_BACK : INSIDE_WAIT, object)) {
    inexact_misuse("initialisation of a barrier that a thread waits at");
  }
  struct barrier* barrier = (struct barrier*)object;
  __druba_exclusive();
  barrier->count = count;
  barrier->arrived = 0;
  __druba_sync_end();
  return 0;
}

int pthread_barrier_destroy(pthread_barrier_t* object) {
  struct barrier* barrier = begin(object);
  if (barrier->arrived != 0) misuse("destruction of a barrier that a thread waits at");
  __druba_wait_until(!__druba_others_marked(INSIDE_WAIT, object), DRUBA_FOR_BARRIER, object);
  __druba_acquire(&barrier->arrived);
  __druba_exclusive();
  if (__druba_checks(DRUBA_MISUSE)) barrier->count = DESTROYED;  // In glibc it still works.
  __druba_sync_end();
  return 0;
}

// The last to arrive is the serial thread. Every order of arrival is tried, so each thread gets to be it.
int pthread_barrier_wait(pthread_barrier_t* object) {
  struct barrier* barrier = begin(object);
  const unsigned arrived = barrier->arrived + 1;
  __druba_release(object);
  if (arrived == barrier->count) {
    __druba_acquire(object);
    barrier->arrived = 0;
    __druba_wake_all(HELD_BACK, object);
    __druba_sync_end();
    return PTHREAD_BARRIER_SERIAL_THREAD;
  }
  barrier->arrived = arrived;
  __druba_set_mark(HELD_BACK, object, 1);
  __druba_set_mark(INSIDE_WAIT, object, 1);
  __druba_sync_end();

  __druba_sync_begin(object);
  __druba_wait_until(!__druba_mark(HELD_BACK, object), DRUBA_FOR_BARRIER, object);
  __druba_set_mark(INSIDE_WAIT, object, 0);
  __druba_acquire(object);
  __druba_release(&barrier->arrived);  // For the destruction.
  __druba_sync_end();
  return 0;
}
