// Attribute objects of the synchronisation types. There is one process, so sharing changes nothing.
#include "threads/attributes.h"

#define COMMON_ATTRIBUTE_CALLS(prefix)                           \
  int prefix##_init(prefix##_t* object) {                        \
    struct attributes* attributes = (struct attributes*)object;  \
    attributes->tag = kAttributesTag;                            \
    attributes->value = 0;                                       \
    attributes->shared = PTHREAD_PROCESS_PRIVATE;                \
    return 0;                                                    \
  }                                                              \
  int prefix##_destroy(prefix##_t* object) {                     \
    checked_attributes(object)->tag = 0;                         \
    return 0;                                                    \
  }                                                              \
  int prefix##_getpshared(const prefix##_t* object, int* mode) { \
    *mode = checked_attributes(object)->shared;                  \
    return 0;                                                    \
  }                                                              \
  int prefix##_setpshared(prefix##_t* object, int mode) {        \
    if (!is_sharing_mode(mode)) return EINVAL;                   \
    checked_attributes(object)->shared = (unsigned char)mode;    \
    return 0;                                                    \
  }

COMMON_ATTRIBUTE_CALLS(pthread_mutexattr)
COMMON_ATTRIBUTE_CALLS(pthread_condattr)
COMMON_ATTRIBUTE_CALLS(pthread_rwlockattr)
COMMON_ATTRIBUTE_CALLS(pthread_barrierattr)

INLINE int set_value(void* object, int value, int greatest) {
  if (value < 0 || value > greatest) return EINVAL;
  checked_attributes(object)->value = (unsigned char)value;
  return 0;
}

INLINE int get_value(const void* object, int* value) {
  *value = checked_attributes(object)->value;
  return 0;
}

int pthread_mutexattr_settype(pthread_mutexattr_t* object, int type) {
  return set_value(object, type, PTHREAD_MUTEX_ADAPTIVE_NP);
}

int pthread_mutexattr_gettype(const pthread_mutexattr_t* object, int* type) {
  return get_value(object, type);
}

// A protocol only narrows the schedules, and all schedules are checked.
int pthread_mutexattr_setprotocol(pthread_mutexattr_t* object, int protocol) {
  checked_attributes(object);
  if (protocol == PTHREAD_PRIO_PROTECT) __druba_unsupported("a mutex with a priority ceiling");
  // glibc refuses a stray unlock of such a mutex.
  if (protocol == PTHREAD_PRIO_INHERIT && !__druba_checks(DRUBA_MISUSE))
    __druba_simplified(DRUBA_AFTER_MISUSE);
  return protocol == PTHREAD_PRIO_NONE || protocol == PTHREAD_PRIO_INHERIT ? 0 : EINVAL;
}

int pthread_mutexattr_setrobust(pthread_mutexattr_t* object, int robustness) {
  checked_attributes(object);
  if (robustness == PTHREAD_MUTEX_ROBUST) __druba_unsupported("a robust mutex");
  return robustness == PTHREAD_MUTEX_STALLED ? 0 : EINVAL;
}

int pthread_condattr_setclock(pthread_condattr_t* object, clockid_t clock) {
  return set_value(object, clock, CLOCK_MONOTONIC);
}

int pthread_condattr_getclock(const pthread_condattr_t* object, clockid_t* clock) {
  return get_value(object, clock);
}

int pthread_rwlockattr_setkind_np(pthread_rwlockattr_t* object, int preference) {
  return set_value(object, preference, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
}

int pthread_rwlockattr_getkind_np(const pthread_rwlockattr_t* object, int* preference) {
  return get_value(object, preference);
}
