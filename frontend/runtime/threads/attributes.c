// Attribute objects of the synchronisation types. There is one process, so sharing changes nothing.
#include "threads/attributes.h"

INLINE void set_sharing(struct attributes* attributes, int mode) {
  if (USES(pthread_mutexattr_setprioceiling)) mode |= attributes->shared & ~kSharedBit;
  attributes->shared = (unsigned char)mode;
}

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
    *mode = checked_attributes(object)->shared & kSharedBit;     \
    return 0;                                                    \
  }                                                              \
  int prefix##_setpshared(prefix##_t* object, int mode) {        \
    if (!is_sharing_mode(mode)) return EINVAL;                   \
    set_sharing(checked_attributes(object), mode);               \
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
