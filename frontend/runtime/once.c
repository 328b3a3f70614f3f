// One-time initialisation. The thread that runs the function holds the flag like a lock, so a function that
// asks for its own flag is a deadlock.
#include "thread.h"

enum { kFresh = PTHREAD_ONCE_INIT, kRunning, kDone };

void __druba_once(pthread_once_t* once, void (*function)(void)) {
  __druba_sync_begin(once);
  const unsigned state = (unsigned)*once;
  if (!__druba_defined(state) || state > kDone) misuse("use of a once flag that is not initialised");
  __druba_wait_until(state != kRunning, DRUBA_FOR_LOCK, once);
  if (state == kFresh) {
    *once = kRunning;
    __druba_set_mark(DRUBA_HOLDS, once, 1);
    __druba_sync_end();

    function();

    __druba_sync_begin(once);
    *once = kDone;
    __druba_set_mark(DRUBA_HOLDS, once, 0);
  }
  __druba_sync_end();
}

int pthread_once(pthread_once_t* once, void (*function)(void)) {
  __druba_once(once, function);
  return 0;
}
