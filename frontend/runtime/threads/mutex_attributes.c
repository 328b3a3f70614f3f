// The attributes of mutexes. `value` is the mutex's kind, and the ceiling lies above the bit for sharing.
#include "threads/attributes.h"
#include "threads/records.h"

INLINE int set_kind_bits(pthread_mutexattr_t* object, int mask, int bits) {
  struct attributes* attributes = checked_attributes(object);
  if (KEEPS_PROTOCOLS) {
    attributes->value = (unsigned char)((attributes->value & ~mask) | bits);
  } else if (mask == kMutexType) {
    attributes->value = (unsigned char)bits;
  }
  return 0;
}

INLINE int refuse(pthread_mutexattr_t* object) {
  checked_attributes(object);
  return EINVAL;
}

int pthread_mutexattr_settype(pthread_mutexattr_t* object, int type) {
  return type < 0 || type > PTHREAD_MUTEX_ADAPTIVE_NP ? EINVAL : set_kind_bits(object, kMutexType, type);
}

int pthread_mutexattr_gettype(const pthread_mutexattr_t* object, int* type) {
  *type = checked_attributes(object)->value & kMutexType;
  return 0;
}

int pthread_mutexattr_setprotocol(pthread_mutexattr_t* object, int protocol) {
  if (protocol < PTHREAD_PRIO_NONE || protocol > PTHREAD_PRIO_PROTECT) return refuse(object);
  return set_kind_bits(object, kInherits | kHasCeiling, protocol * kInherits);
}

int pthread_mutexattr_getprotocol(const pthread_mutexattr_t* object, int* protocol) {
  *protocol = checked_attributes(object)->value / kInherits;
  return 0;
}
_Static_assert(PTHREAD_PRIO_INHERIT == 1 && PTHREAD_PRIO_PROTECT * kInherits == kHasCeiling,
               "a protocol is its bit over kInherits");

int pthread_mutexattr_setrobust(pthread_mutexattr_t* object, int robustness) {
  if (robustness != PTHREAD_MUTEX_STALLED && robustness != PTHREAD_MUTEX_ROBUST) return refuse(object);
  return set_kind_bits(object, kRobust, robustness == PTHREAD_MUTEX_ROBUST ? kRobust : 0);
}

int pthread_mutexattr_getrobust(const pthread_mutexattr_t* object, int* robustness) {
  *robustness = checked_attributes(object)->value & kRobust ? PTHREAD_MUTEX_ROBUST : PTHREAD_MUTEX_STALLED;
  return 0;
}

int pthread_mutexattr_setprioceiling(pthread_mutexattr_t* object, int ceiling) {
  if (!suits(ceiling, SCHED_FIFO)) return EINVAL;
  struct attributes* attributes = checked_attributes(object);
  attributes->shared = (unsigned char)((attributes->shared & kSharedBit) | ceiling << 1);
  return 0;
}

int pthread_mutexattr_getprioceiling(const pthread_mutexattr_t* object, int* ceiling) {
  *ceiling = ceiling_in(checked_attributes(object));
  return 0;
}
