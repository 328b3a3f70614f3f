// Spinlocks. A thread that would spin is blocked, so a lock that is never released is a deadlock.
#include "threads/mutex.h"

// POSIX has no static initialiser for a spinlock, and on x86 glibc takes zero to mean locked.
enum { kUnlocked = 1, kLocked, kDestroyed };

// Tells whether the lock is held. In glibc, one that was destroyed still works.
INLINE int begin(pthread_spinlock_t* lock) {
  __druba_sync_begin(lock);
  const unsigned state = (unsigned)*lock;
  if (__druba_defined(state) && (state == kUnlocked || state == kLocked)) return state == kLocked;
  if (is_known_as(state, kDestroyed)) {
    misuse("use of a destroyed spinlock");
    return 0;
  }
  use_before_initialisation("use of a spinlock that is not initialised", is_known_as(state, 0));
  return 1;
}

INLINE int end_as(pthread_spinlock_t* lock, int state) {
  *lock = state;
  if (state == kLocked) __druba_acquire(lock);
  if (state == kUnlocked) __druba_release(lock);
  __druba_set_mark(DRUBA_HOLDS, lock, state == kLocked);
  __druba_sync_end();
  return 0;
}

INLINE int end_alone_as(pthread_spinlock_t* lock, int state) {
  __druba_exclusive();
  *lock = state;
  __druba_set_mark(DRUBA_HOLDS, lock, 0);
  __druba_sync_end();
  return 0;
}

int pthread_spin_init(pthread_spinlock_t* lock, UNUSED int sharing) {
  __druba_sync_begin(lock);
  if (anyone_marked(DRUBA_HOLDS, lock)) {
    misuse("initialisation of a locked spinlock");
    __druba_wake_all(DRUBA_HOLDS, lock);
  }
  return end_alone_as(lock, kUnlocked);
}

int pthread_spin_destroy(pthread_spinlock_t* lock) {
  if (!begin(lock)) return end_alone_as(lock, kDestroyed);
  misuse("destruction of a locked spinlock");
  __druba_sync_end();
  return 0;
}

int pthread_spin_lock(pthread_spinlock_t* lock) {
  __druba_wait_until(!begin(lock), DRUBA_FOR_LOCK, lock);
  return end_as(lock, kLocked);
}

int pthread_spin_trylock(pthread_spinlock_t* lock) {
  if (!begin(lock)) return end_as(lock, kLocked);
  __druba_simplified(DRUBA_NEWEST_STATE);
  __druba_sync_end();
  return EBUSY;
}

int pthread_spin_unlock(pthread_spinlock_t* lock) {
  begin(lock);
  if (!__druba_mark(DRUBA_HOLDS, lock)) {
    misuse("unlock of a spinlock that this thread does not hold");
    __druba_wake_all(DRUBA_HOLDS, lock);
  }
  __druba_simplified(DRUBA_DRAINING_CALLS);
  return end_as(lock, kUnlocked);
}
