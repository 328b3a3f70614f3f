// The operations behind pthread_mutex_t and mtx_t.
//
// Two of glibc's fields are used, so that its static initialisers work: `__kind` is the type, and `__lock`
// is 1 while the mutex is held. The holder and the depth are a mark.
#pragma once

#include "library.h"

#include <pthread.h>

enum { kDestroyedMutex = -1 };

INLINE int mutex_type(const pthread_mutex_t* mutex) {
  const int type = mutex->__data.__kind;
  if (__druba_defined((unsigned)type)) {
    if ((unsigned)type <= PTHREAD_MUTEX_ADAPTIVE_NP) return type;
    if (type == kDestroyedMutex) misuse("use of a destroyed mutex");
  }
  misuse("use of a mutex that is not initialised");
}

INLINE int checks_its_holder(int type) {
  return type == PTHREAD_MUTEX_RECURSIVE || type == PTHREAD_MUTEX_ERRORCHECK;
}

// Inside a section on `object`.
INLINE int anyone_marked(enum druba_mark kind, const volatile void* object) {
  return __druba_mark(kind, object) || __druba_others_marked(kind, object);
}

INLINE void mutex_init(pthread_mutex_t* mutex, int type) {
  __druba_sync_begin(mutex);
  const unsigned locked = (unsigned)mutex->__data.__lock;
  if (__druba_defined(locked) && locked == 1 && anyone_marked(DRUBA_HOLDS, mutex)) {
    misuse("initialisation of a locked mutex");
  }
  mutex->__data.__lock = 0;
  mutex->__data.__kind = type;
  __druba_sync_end();
}

INLINE void mutex_destroy(pthread_mutex_t* mutex) {
  __druba_sync_begin(mutex);
  mutex_type(mutex);
  if (mutex->__data.__lock) misuse("destruction of a locked mutex");
  mutex->__data.__kind = kDestroyedMutex;
  __druba_sync_end();
}

// `if_busy` is kBlock, or the error to return in place of waiting.
INLINE int mutex_lock(pthread_mutex_t* mutex, int if_busy) {
  int error = 0;
  if (if_busy == kBlock) {
    __druba_lock_begin(mutex);
  } else {
    __druba_sync_begin(mutex);
  }
  const int type = mutex_type(mutex);
  const unsigned depth = checks_its_holder(type) ? __druba_mark(DRUBA_HOLDS, mutex) : 0;
  if (depth != 0 && type == PTHREAD_MUTEX_RECURSIVE) {
    __druba_set_mark(DRUBA_HOLDS, mutex, depth + 1);
  } else if (depth != 0) {
    error = if_busy == EBUSY ? EBUSY : EDEADLK;
  } else if (if_busy != kBlock && mutex->__data.__lock) {
    error = if_busy;
  } else {
    __druba_wait_until(!mutex->__data.__lock, DRUBA_FOR_LOCK, mutex);
    mutex->__data.__lock = 1;
    __druba_set_mark(DRUBA_HOLDS, mutex, 1);
  }
  __druba_sync_end();
  return error;
}

// If the caller is not the holder, a type that checks gives EPERM, and any other reports `complaint`.
INLINE int mutex_unlock(pthread_mutex_t* mutex, const char* complaint) {
  __druba_unlock_begin(mutex);
  const int type = mutex_type(mutex);
  const unsigned depth = __druba_mark(DRUBA_HOLDS, mutex);
  if (depth != 0) {
    if (depth == 1) mutex->__data.__lock = 0;
    __druba_set_mark(DRUBA_HOLDS, mutex, depth - 1);
  } else if (!checks_its_holder(type)) {
    misuse(complaint);
  }
  __druba_sync_end();
  return depth != 0 ? 0 : EPERM;
}

#define UNLOCK_COMPLAINT "unlock of a mutex that this thread does not hold"
