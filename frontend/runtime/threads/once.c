// One-time initialisation. The thread that runs the function holds the flag like a lock, so a function that
// asks for its own flag is a deadlock.
#include "threads/thread.h"

enum { kFresh = PTHREAD_ONCE_INIT, kRunning, kDone };

INLINE void release_as(pthread_once_t* once, int state) {
  __druba_sync_begin(once);
  *once = state;
  __druba_release(once);
  __druba_set_mark(DRUBA_HOLDS, once, 0);
  __druba_sync_end();
}

// The thread exits inside the function, so the next caller runs it again.
static void abandon(void* once) { release_as(once, kFresh); }

void __druba_once(pthread_once_t* once, void (*function)(void)) {
  __druba_sync_begin(once);
  unsigned state = (unsigned)*once;
  if (!__druba_defined(state) || state > kDone) {
    use_before_initialisation("use of a once flag that is not initialised", 0);
    state = kFresh;
  }
  __druba_wait_until(state != kRunning, DRUBA_FOR_LOCK, once);
  __druba_acquire(once);
  if (state == kDone) {
    __druba_simplified(DRUBA_DRAINING_CALLS);
    __druba_sync_end();
    return;
  }
  *once = kRunning;
  __druba_set_mark(DRUBA_HOLDS, once, 1);
  __druba_sync_end();

  __druba_cleanup_push(abandon, __druba_borrow(once));
  function();
  __druba_cleanup_pop(0);
  release_as(once, kDone);
}

int pthread_once(pthread_once_t* once, void (*function)(void)) {
  __druba_once(once, function);
  return 0;
}
