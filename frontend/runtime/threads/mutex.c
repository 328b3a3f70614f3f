// POSIX mutexes.
#include "threads/mutex.h"

#include "threads/attributes.h"

int pthread_mutex_init(pthread_mutex_t* mutex, const pthread_mutexattr_t* attributes) {
  const int kind = attribute_value(attributes);
  if (KEEPS_PROTOCOLS && has_protocol(kind)) {
    if ((kind & kRobust) && (kind & kHasCeiling)) return ENOTSUP;
    const int ceiling = ceiling_in((const struct attributes*)attributes);
    __druba_sync_begin(mutex);
    mutex_init(mutex, kind);
    __druba_init_with_protocol(mutex, ceiling);
    __druba_sync_end();
    return 0;
  }
  mutex_init(mutex, kind);
  return 0;
}

int pthread_mutex_destroy(pthread_mutex_t* mutex) { return mutex_destroy(mutex); }

int pthread_mutex_lock(pthread_mutex_t* mutex) { return mutex_lock(mutex, kBlock); }

int pthread_mutex_trylock(pthread_mutex_t* mutex) { return mutex_lock(mutex, EBUSY); }

int pthread_mutex_timedlock(pthread_mutex_t* mutex, const struct timespec* deadline) {
  return mutex_lock_until(mutex, CLOCK_REALTIME, deadline);
}

int pthread_mutex_clocklock(pthread_mutex_t* mutex, clockid_t clock, const struct timespec* deadline) {
  return mutex_lock_until(mutex, clock, deadline);
}

int pthread_mutex_unlock(pthread_mutex_t* mutex) { return mutex_unlock(mutex, UNLOCK_COMPLAINT); }
