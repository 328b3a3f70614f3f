// Robust mutexes, and those with a priority protocol. Their `__kind` has these bits beside the type.
#pragma once

#include "library.h"

#include <pthread.h>

enum { kMutexType = 3, kRobust = 16, kInherits = 32, kHasCeiling = 64 };

#define HAS_ROBUST_MUTEXES MAY_PASS(pthread_mutexattr_setrobust, 1, PTHREAD_MUTEX_ROBUST)
#define HAS_CEILINGS MAY_PASS(pthread_mutexattr_setprotocol, 1, PTHREAD_PRIO_PROTECT)
// A lock of these can fail while another thread holds it, which __druba_lock_begin rules out.
#define HAS_FALLIBLE_LOCKS (HAS_ROBUST_MUTEXES || HAS_CEILINGS)
#define KEEPS_PROTOCOLS                                                                        \
  ((HAS_FALLIBLE_LOCKS || MAY_PASS(pthread_mutexattr_setprotocol, 1, PTHREAD_PRIO_INHERIT)) && \
   !__druba_replays_first_revision())

INLINE int has_protocol(int kind) {
  return kind > kMutexType && (kind & ~(kMutexType | kRobust | kInherits | kHasCeiling)) == 0;
}

// All three run inside a section on the mutex, and are otherwise as their namesakes in mutex.h.
void __druba_init_with_protocol(pthread_mutex_t* mutex, int ceiling);
int __druba_lock_with_protocol(pthread_mutex_t* mutex, int kind, int if_busy);
int __druba_unlock_with_protocol(pthread_mutex_t* mutex, int kind, const char* complaint);

// What Linux does at the end of a thread.
void __druba_abandon_robust_mutexes(void);
