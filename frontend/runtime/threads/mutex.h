// The operations behind pthread_mutex_t and mtx_t.
//
// glibc's fields are used, so that its static initialisers work: `__kind` is the type, and `__lock` is 1
// while the mutex is held. The holder and the depth are a mark. `__nusers` is set by an unlock of a free
// mutex, which leaves glibc's count of users wrong for good.
#pragma once

#include "threads/mutex_protocols.h"

enum { kDestroyedMutex = -1 };

// Inside a section on the lock, whoever holds it.
INLINE void forget_holders(enum druba_mark kind, const volatile void* lock) {
  __druba_set_mark(kind, lock, 0);
  __druba_wake_all(kind, lock);
}

INLINE void mutex_reset(pthread_mutex_t* mutex, int type) {
  mutex->__data.__lock = 0;
  mutex->__data.__kind = type;
  if (!__druba_checks(DRUBA_MISUSE)) mutex->__data.__nusers = 0;
}

// Gives kDestroyedMutex only if misuse is not checked.
INLINE int mutex_type(pthread_mutex_t* mutex) {
  const int type = mutex->__data.__kind;
  if (__druba_defined((unsigned)type)) {
    if ((unsigned)type <= PTHREAD_MUTEX_ADAPTIVE_NP) return type;
    if (KEEPS_PROTOCOLS && has_protocol(type)) return type;
    if (type == kDestroyedMutex) {
      misuse("use of a destroyed mutex");
      return type;
    }
  }
  use_before_initialisation("use of a mutex that is not initialised", 0);
  forget_holders(DRUBA_HOLDS, mutex);
  mutex_reset(mutex, PTHREAD_MUTEX_NORMAL);
  return PTHREAD_MUTEX_NORMAL;
}

INLINE int checks_its_holder(int type) {
  return type == PTHREAD_MUTEX_RECURSIVE || type == PTHREAD_MUTEX_ERRORCHECK;
}

// Inside a section on `object`.
INLINE int anyone_marked(enum druba_mark kind, const volatile void* object) {
  return __druba_mark(kind, object) || __druba_others_marked(kind, object);
}

// In glibc, a thread that already sleeps on the mutex may never be woken.
INLINE void mutex_init(pthread_mutex_t* mutex, int type) {
  __druba_sync_begin(mutex);
  if (is_known_as((unsigned)mutex->__data.__lock, 1) && anyone_marked(DRUBA_HOLDS, mutex)) {
    inexact_misuse("initialisation of a locked mutex");
    forget_holders(DRUBA_HOLDS, mutex);
  }
  __druba_exclusive();
  mutex_reset(mutex, type);
  __druba_sync_end();
}

INLINE int mutex_destroy(pthread_mutex_t* mutex) {
  __druba_sync_begin(mutex);
  const int type = mutex_type(mutex);
  int busy = mutex->__data.__lock || (!__druba_checks(DRUBA_MISUSE) && mutex->__data.__nusers);
  if (busy) misuse("destruction of a locked mutex");
  if (HAS_ROBUST_MUTEXES && busy && has_protocol(type) && (type & kRobust)) {
    __druba_simplified(DRUBA_AFTER_MISUSE);  // glibc destroys it all the same.
    busy = 0;
  }
  __druba_exclusive();
  if (!busy) mutex->__data.__kind = kDestroyedMutex;
  __druba_sync_end();
  return busy ? EBUSY : 0;
}

// `if_busy` is kBlock, or the error to return in place of waiting.
INLINE int mutex_lock(pthread_mutex_t* mutex, int if_busy) {
  int error = 0;
  if (!HAS_FALLIBLE_LOCKS && if_busy == kBlock) {
    __druba_lock_begin(mutex);
  } else {
    __druba_sync_begin(mutex);
  }
  const int type = mutex_type(mutex);
  const unsigned depth = checks_its_holder(type) ? __druba_mark(DRUBA_HOLDS, mutex) : 0;
  if (KEEPS_PROTOCOLS && has_protocol(type)) {
    error = __druba_lock_with_protocol(mutex, type, if_busy);
  } else if (type == kDestroyedMutex) {
    error = EINVAL;
  } else if (depth != 0 && type == PTHREAD_MUTEX_RECURSIVE) {
    __druba_set_mark(DRUBA_HOLDS, mutex, depth + 1);
  } else if (depth != 0) {
    error = if_busy == EBUSY ? EBUSY : EDEADLK;
  } else if (if_busy != kBlock && mutex->__data.__lock) {
    __druba_simplified(DRUBA_NEWEST_STATE);
    error = if_busy;
  } else {
    __druba_wait_until(!mutex->__data.__lock, DRUBA_FOR_LOCK, mutex);
    mutex->__data.__lock = 1;
    __druba_acquire(mutex);
    __druba_set_mark(DRUBA_HOLDS, mutex, 1);
  }
  __druba_sync_end();
  return error;
}

// A bad clock is refused at once, and a bad deadline only in place of waiting.
INLINE int mutex_lock_until(pthread_mutex_t* mutex, clockid_t clock, const struct timespec* deadline) {
  if (!is_deadline_clock(clock)) {
    if (__druba_replays_first_revision()) return mutex_lock(mutex, EINVAL);
    return EINVAL;
  }
  return is_no_deadline(deadline) ? mutex_lock(mutex, kBlock)
                                  : mutex_lock(mutex, timeout_error(clock, deadline));
}

// If the caller is not the holder, a type that checks gives EPERM. Any other reports `complaint`, or else
// is released all the same.
INLINE int mutex_unlock(pthread_mutex_t* mutex, const char* complaint) {
  int error = 0;
  if (HAS_FALLIBLE_LOCKS) {
    __druba_sync_begin(mutex);
  } else {
    __druba_unlock_begin(mutex);
  }
  const int type = mutex_type(mutex);
  const unsigned depth = __druba_mark(DRUBA_HOLDS, mutex);
  if (KEEPS_PROTOCOLS && has_protocol(type)) {
    error = __druba_unlock_with_protocol(mutex, type, complaint);
  } else if (depth != 0) {
    if (depth == 1) {
      mutex->__data.__lock = 0;
    } else {
      __druba_simplified(DRUBA_DRAINING_CALLS);
    }
    __druba_release(mutex);
    __druba_set_mark(DRUBA_HOLDS, mutex, depth - 1);
  } else if (type == kDestroyedMutex) {
    error = EINVAL;
  } else if (checks_its_holder(type)) {
    error = EPERM;
  } else {
    misuse(complaint);
    if (!mutex->__data.__lock) mutex->__data.__nusers = 1;
    mutex->__data.__lock = 0;
    __druba_release(mutex);
    __druba_wake_all(DRUBA_HOLDS, mutex);
  }
  __druba_sync_end();
  return error;
}

#define UNLOCK_COMPLAINT "unlock of a mutex that this thread does not hold"
