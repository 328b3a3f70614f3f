// Robust mutexes, and those with a priority protocol. `__owner` has the health of the first sort, and
// `__count` the ceiling.
#include "threads/mutex.h"
#include "threads/records.h"

enum { kConsistent, kOwnerDied, kInconsistent, kNotRecoverable };
enum { kMostRobustHeld = 8 };

static _Thread_local pthread_mutex_t* robust_held[kMostRobustHeld];

static void replace_held(const pthread_mutex_t* old, pthread_mutex_t* fresh) {
  for (int i = 0; i < kMostRobustHeld; i++) {
    if (robust_held[i] != old) continue;
    robust_held[i] = fresh;
    return;
  }
  if (fresh) __druba_unsupported("a thread that holds more than 8 robust mutexes");
}

// Linux refuses to raise a thread whose policy is not a real-time one. glibc then takes the thread for
// raised, and does not ask again for a ceiling up to that.
static int ceiling_error(int ceiling) {
  static _Thread_local int highest_refused;
  const struct scheduling own = __druba_own_scheduling();
  __druba_simplified(DRUBA_SCHEDULING);
  if (is_real_time(own.policy)) return own.priority > ceiling ? EINVAL : 0;
  if (ceiling <= highest_refused) return 0;
  highest_refused = ceiling;
  return EINVAL;
}

void __druba_init_with_protocol(pthread_mutex_t* mutex, int ceiling) {
  mutex->__data.__owner = kConsistent;
  mutex->__data.__count = (unsigned)ceiling;
}

int __druba_lock_with_protocol(pthread_mutex_t* mutex, int kind, int if_busy) {
  const int type = kind & kMutexType;
  const unsigned depth = __druba_mark(DRUBA_HOLDS, mutex);
  if (depth != 0 && type == PTHREAD_MUTEX_RECURSIVE) {
    __druba_set_mark(DRUBA_HOLDS, mutex, depth + 1);
    return 0;
  }
  // For a try, POSIX has EBUSY and glibc has long had EDEADLK.
  if (depth != 0 && type == PTHREAD_MUTEX_ERRORCHECK)
    return if_busy == EBUSY && __druba_choose(2) ? EBUSY : EDEADLK;
  if (HAS_CEILINGS && (kind & kHasCeiling)) {
    const int error = ceiling_error((int)mutex->__data.__count);
    if (error != 0) return error;
  }
  const int health = mutex->__data.__owner;
  // glibc holds the lock for a moment to find that out, which another thread's try can meet.
  if (health == kNotRecoverable) return if_busy != kBlock && __druba_spurious() ? if_busy : ENOTRECOVERABLE;
  if (if_busy != kBlock && mutex->__data.__lock) return if_busy;
  __druba_wait_until(!mutex->__data.__lock, DRUBA_FOR_LOCK, mutex);
  mutex->__data.__lock = 1;
  __druba_acquire(mutex);
  __druba_set_mark(DRUBA_HOLDS, mutex, 1);
  if (HAS_ROBUST_MUTEXES && (kind & kRobust)) replace_held(NULL, mutex);
  if (health != kOwnerDied) return 0;
  mutex->__data.__owner = kInconsistent;
  return EOWNERDEAD;
}

INLINE void release_as(pthread_mutex_t* mutex, int health) {
  mutex->__data.__owner = health;
  mutex->__data.__lock = 0;
  __druba_release(mutex);
  forget_holders(DRUBA_HOLDS, mutex);
}

// Only a ceiling leaves the holder unchecked, and only a robust mutex makes the check a promise of POSIX.
int __druba_unlock_with_protocol(pthread_mutex_t* mutex, int kind, const char* complaint) {
  const unsigned depth = __druba_mark(DRUBA_HOLDS, mutex);
  if (depth == 0) {
    if ((kind & kRobust) || checks_its_holder(kind & kMutexType)) return EPERM;
    misuse(complaint);
    if (kind & kInherits) return EPERM;
    __druba_simplified(DRUBA_AFTER_MISUSE);
    release_as(mutex, kConsistent);
    return 0;
  }
  const int is_inconsistent = mutex->__data.__owner == kInconsistent;
  __druba_set_mark(DRUBA_HOLDS, mutex, depth - 1);
  if (depth > 1) return is_inconsistent ? ENOTRECOVERABLE : 0;
  if (HAS_ROBUST_MUTEXES) replace_held(mutex, NULL);
  mutex->__data.__owner = is_inconsistent ? kNotRecoverable : kConsistent;
  mutex->__data.__lock = 0;
  __druba_release(mutex);
  return 0;
}

void __druba_abandon_robust_mutexes(void) {
  for (int i = kMostRobustHeld; i-- > 0;) {
    pthread_mutex_t* mutex = robust_held[i];
    if (!mutex) continue;
    __druba_sync_begin(mutex);
    if (__druba_mark(DRUBA_HOLDS, mutex)) release_as(mutex, kOwnerDied);
    __druba_sync_end();
  }
}

// Begins a section, and tells whether the mutex has that bit.
INLINE int begin_if(pthread_mutex_t* mutex, int bit) {
  __druba_sync_begin(mutex);
  const int kind = mutex_type(mutex);
  return has_protocol(kind) && (kind & bit);
}

int pthread_mutex_consistent(pthread_mutex_t* mutex) {
  const int applies = begin_if(mutex, kRobust) && mutex->__data.__owner == kInconsistent;
  if (applies) {
    if (!__druba_mark(DRUBA_HOLDS, mutex))
      inexact_misuse("repair of a robust mutex that this thread does not hold");
    mutex->__data.__owner = kConsistent;
  }
  __druba_sync_end();
  return applies ? 0 : EINVAL;
}

int pthread_mutex_getprioceiling(const pthread_mutex_t* mutex, int* result) {
  const int ceiling = begin_if((pthread_mutex_t*)mutex, kHasCeiling) ? (int)mutex->__data.__count : 0;
  __druba_sync_end();
  if (ceiling == 0) return EINVAL;
  *result = ceiling;
  return 0;
}

// This takes the mutex for a moment, but does not raise the thread.
int pthread_mutex_setprioceiling(pthread_mutex_t* mutex, int ceiling, int* old) {
  int error = begin_if(mutex, kHasCeiling) && suits(ceiling, SCHED_FIFO) ? 0 : EINVAL;
  const int type = mutex->__data.__kind & kMutexType;
  const int is_holder = __druba_mark(DRUBA_HOLDS, mutex) != 0;
  if (error == 0 && is_holder && type == PTHREAD_MUTEX_ERRORCHECK) error = EDEADLK;
  int previous = 0;
  if (error == 0) {
    __druba_wait_until(!mutex->__data.__lock || (is_holder && type == PTHREAD_MUTEX_RECURSIVE),
                       DRUBA_FOR_LOCK, mutex);
    __druba_acquire(mutex);
    __druba_release(mutex);
    previous = (int)mutex->__data.__count;
    mutex->__data.__count = (unsigned)ceiling;
  }
  __druba_sync_end();
  int* const wanted = old;  // The header says that it is never null, but glibc looks.
  if (error == 0 && wanted) *wanted = previous;
  return error;
}
