// Unnamed POSIX semaphores.
#include "library.h"

#include <limits.h>
#include <semaphore.h>

struct __attribute__((may_alias)) semaphore {
  unsigned value;
  unsigned state;
};

enum { kUsable = 1, kDestroyed };
enum { kGreatestValue = INT_MAX };  // SEM_VALUE_MAX.

// A thread that waits starts its section again, so it is the one to report a destruction under it.
INLINE struct semaphore* begin(sem_t* object) {
  __druba_sync_begin(object);
  struct semaphore* semaphore = (struct semaphore*)object;
  const unsigned state = semaphore->state;
  if (__druba_defined(state)) {
    if (state == kUsable) return semaphore;
    if (state == kDestroyed) misuse("use of a destroyed semaphore");
  }
  misuse("use of a semaphore that is not initialised");
}

// `if_zero` is kBlock, or the error to give in place of waiting.
INLINE int take(sem_t* object, int if_zero) {
  struct semaphore* semaphore = begin(object);
  const unsigned value = semaphore->value;
  if (if_zero == kBlock) {
    __druba_wait_until(value != 0, DRUBA_FOR_SEMAPHORE, object);
  } else if (value == 0) {
    __druba_sync_end();
    return status_with_errno(if_zero);
  }
  semaphore->value = value - 1;
  __druba_sync_end();
  return 0;
}

int sem_init(sem_t* object, UNUSED int sharing, unsigned value) {
  if (value > kGreatestValue) return status_with_errno(EINVAL);
  __druba_sync_begin(object);
  struct semaphore* semaphore = (struct semaphore*)object;
  semaphore->value = value;
  semaphore->state = kUsable;
  __druba_sync_end();
  return 0;
}

int sem_destroy(sem_t* object) {
  begin(object)->state = kDestroyed;
  __druba_sync_end();
  return 0;
}

int sem_wait(sem_t* object) { return take(object, kBlock); }

int sem_trywait(sem_t* object) { return take(object, EAGAIN); }

int sem_timedwait(sem_t* object, const struct timespec* deadline) {
  return take(object, timeout_error(CLOCK_REALTIME, deadline));
}

int sem_clockwait(sem_t* object, clockid_t clock, const struct timespec* deadline) {
  return take(object, timeout_error(clock, deadline));
}

int sem_post(sem_t* object) {
  struct semaphore* semaphore = begin(object);
  const unsigned value = semaphore->value;
  if (value == kGreatestValue) {
    __druba_sync_end();
    return status_with_errno(EOVERFLOW);
  }
  semaphore->value = value + 1;
  __druba_sync_end();
  return 0;
}

int sem_getvalue(sem_t* object, int* result) {
  const unsigned value = begin(object)->value;
  __druba_sync_end();
  *result = (int)value;
  return 0;
}
