// Read-write locks. Readers are only marks: a count in memory would differ for each number of threads.
//
// As in glibc by default, a writer that waits does not hold up new readers.
#include "attributes.h"
#include "mutex.h"

// `__flags` holds the preference, as glibc's static initialisers set it, or this.
enum { kDestroyed = 0xFF };

INLINE void begin(pthread_rwlock_t* lock) {
  __druba_sync_begin(lock);
  const unsigned state = lock->__data.__flags;
  if (__druba_defined(state)) {
    if (state < PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP) return;
    if (state == kDestroyed) misuse("use of a destroyed read-write lock");
    if (state == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP) {
      __druba_unsupported("a read-write lock that prefers writers");
    }
  }
  misuse("use of a read-write lock that is not initialised");
}

// In these two, `if_busy` is kBlock, or the error to return in place of waiting.
INLINE int read_lock(pthread_rwlock_t* lock, int if_busy) {
  begin(lock);
  const int available = !lock->__data.__writers;
  if (if_busy == kBlock) __druba_wait_until(available, DRUBA_FOR_READ_LOCK, lock);
  if (available) __druba_set_mark(DRUBA_HOLDS_READ, lock, __druba_mark(DRUBA_HOLDS_READ, lock) + 1);
  __druba_sync_end();
  return available ? 0 : if_busy;
}

INLINE int write_lock(pthread_rwlock_t* lock, int if_busy) {
  begin(lock);
  const int available = !lock->__data.__writers && !anyone_marked(DRUBA_HOLDS_READ, lock);
  if (if_busy == kBlock) __druba_wait_until(available, DRUBA_FOR_LOCK, lock);
  if (available) {
    lock->__data.__writers = 1;
    __druba_set_mark(DRUBA_HOLDS, lock, 1);
  }
  __druba_sync_end();
  return available ? 0 : if_busy;
}

int pthread_rwlock_init(pthread_rwlock_t* lock, const pthread_rwlockattr_t* attributes) {
  const int preference = attribute_value(attributes);
  __druba_sync_begin(lock);
  if (anyone_marked(DRUBA_HOLDS, lock) || anyone_marked(DRUBA_HOLDS_READ, lock)) {
    misuse("initialisation of a locked read-write lock");
  }
  lock->__data.__writers = 0;
  lock->__data.__flags = (unsigned char)preference;
  __druba_sync_end();
  return 0;
}

int pthread_rwlock_destroy(pthread_rwlock_t* lock) {
  begin(lock);
  if (lock->__data.__writers || anyone_marked(DRUBA_HOLDS_READ, lock)) {
    misuse("destruction of a locked read-write lock");
  }
  lock->__data.__flags = kDestroyed;
  __druba_sync_end();
  return 0;
}

#define LOCK_CALLS(mode, take)                                                                               \
  int pthread_rwlock_##mode(pthread_rwlock_t* lock) { return take(lock, kBlock); }                           \
  int pthread_rwlock_try##mode(pthread_rwlock_t* lock) { return take(lock, EBUSY); }                         \
  int pthread_rwlock_timed##mode(pthread_rwlock_t* lock, const struct timespec* deadline) {                  \
    return take(lock, timeout_error(CLOCK_REALTIME, deadline));                                              \
  }                                                                                                          \
  int pthread_rwlock_clock##mode(pthread_rwlock_t* lock, clockid_t clock, const struct timespec* deadline) { \
    return take(lock, timeout_error(clock, deadline));                                                       \
  }

LOCK_CALLS(rdlock, read_lock)
LOCK_CALLS(wrlock, write_lock)

int pthread_rwlock_unlock(pthread_rwlock_t* lock) {
  begin(lock);
  const unsigned reads = __druba_mark(DRUBA_HOLDS_READ, lock);
  if (reads != 0) {
    __druba_set_mark(DRUBA_HOLDS_READ, lock, reads - 1);
  } else if (__druba_mark(DRUBA_HOLDS, lock)) {
    lock->__data.__writers = 0;
    __druba_set_mark(DRUBA_HOLDS, lock, 0);
  } else {
    misuse("unlock of a read-write lock that this thread does not hold");
  }
  __druba_sync_end();
  return 0;
}
