// Read-write locks. Readers are only marks: a count in memory would differ for each number of threads.
//
// As in glibc by default, a writer that waits does not hold up new readers. Where the lock prefers writers
// it does, even a reader that holds the lock already.
#include "threads/attributes.h"
#include "threads/mutex.h"

// `__flags` holds the preference, as glibc's static initialisers set it, or this.
enum { kDestroyed = 0xFF };

// A channel of their own, since POSIX does not order one reader after another.
INLINE const char* from_readers(pthread_rwlock_t* lock) { return (const char*)lock + 1; }

// The marks of writers that wait for a lock that prefers them.
#define WAITS_TO_WRITE DRUBA_AWAITS_SIGNAL
#define WAITS_A_WHILE DRUBA_AWAITS_SHARED

// Tells whether the lock prefers writers. In glibc, one that was destroyed still works.
INLINE int begin(pthread_rwlock_t* lock) {
  __druba_sync_begin(lock);
  const unsigned state = lock->__data.__flags;
  if (__druba_defined(state) && state <= PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP)
    return state == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP;
  if (is_known_as(state, kDestroyed)) {
    misuse("use of a destroyed read-write lock");
  } else {
    use_before_initialisation("use of a read-write lock that is not initialised", 0);
    lock->__data.__writers = 0;
  }
  lock->__data.__flags = PTHREAD_RWLOCK_DEFAULT_NP;
  return 0;
}

// Ends the section of a call that cannot have the lock now.
INLINE int give_up(pthread_rwlock_t* lock, int if_busy, enum druba_wait reason) {
  // glibc refuses the thread that holds the write lock. Few callers look, and POSIX allows a deadlock.
  const int is_writer = if_busy != EBUSY && __druba_mark(DRUBA_HOLDS, lock);
  if (if_busy == kBlock) __druba_wait_until(is_writer && !__druba_checks(DRUBA_DEADLOCK), reason, lock);
  if (if_busy != kBlock) __druba_simplified(DRUBA_NEWEST_STATE);
  __druba_sync_end();
  return is_writer ? EDEADLK : if_busy;
}

INLINE int is_held(pthread_rwlock_t* lock) {
  return lock->__data.__writers || anyone_marked(DRUBA_HOLDS_READ, lock);
}

// Shows the writer to the readers, and goes on in a new section.
static int is_free_after_queueing(pthread_rwlock_t* lock, int if_busy) {
  if (__druba_mark(DRUBA_HOLDS, lock)) return 0;
  const enum druba_mark mark = if_busy == kBlock ? WAITS_TO_WRITE : WAITS_A_WHILE;
  __druba_set_mark(mark, lock, 1);
  __druba_sync_end();
  begin(lock);
  __druba_set_mark(mark, lock, 0);
  return !is_held(lock);
}

// In these two, `if_busy` is kBlock, or the error to return in place of waiting.
INLINE int read_lock(pthread_rwlock_t* lock, int if_busy) {
  const int prefers_writers = begin(lock);
  if (lock->__data.__writers) return give_up(lock, if_busy, DRUBA_FOR_READ_LOCK);
  if (prefers_writers) {
    // Behind a writer that never gives up, the reader waits for all who hold the lock.
    if (__druba_others_marked(WAITS_TO_WRITE, lock)) return give_up(lock, if_busy, DRUBA_FOR_LOCK);
    if (__druba_others_marked(WAITS_A_WHILE, lock)) return give_up(lock, if_busy, DRUBA_FOR_READ_LOCK);
  } else {
    __druba_simplified(DRUBA_READERS_FIRST);
  }
  __druba_acquire(lock);
  __druba_set_mark(DRUBA_HOLDS_READ, lock, __druba_mark(DRUBA_HOLDS_READ, lock) + 1);
  __druba_sync_end();
  return 0;
}

INLINE int write_lock(pthread_rwlock_t* lock, int if_busy) {
  const int prefers_writers = begin(lock);
  if (is_held(lock) && !(prefers_writers && if_busy != EBUSY && is_free_after_queueing(lock, if_busy)))
    return give_up(lock, if_busy, DRUBA_FOR_LOCK);
  lock->__data.__writers = 1;
  __druba_acquire(lock);
  __druba_acquire(from_readers(lock));
  __druba_set_mark(DRUBA_HOLDS, lock, 1);
  __druba_sync_end();
  return 0;
}

int pthread_rwlock_init(pthread_rwlock_t* lock, const pthread_rwlockattr_t* attributes) {
  const int preference = attribute_value(attributes);
  __druba_sync_begin(lock);
  if (anyone_marked(DRUBA_HOLDS, lock) || anyone_marked(DRUBA_HOLDS_READ, lock)) {
    inexact_misuse("initialisation of a locked read-write lock");
    forget_holders(DRUBA_HOLDS, lock);
    forget_holders(DRUBA_HOLDS_READ, lock);
  }
  __druba_exclusive();
  lock->__data.__writers = 0;
  lock->__data.__flags = (unsigned char)preference;
  __druba_sync_end();
  return 0;
}

int pthread_rwlock_destroy(pthread_rwlock_t* lock) {
  begin(lock);
  if (is_held(lock)) {
    misuse("destruction of a locked read-write lock");
  }
  __druba_exclusive();
  lock->__data.__flags = kDestroyed;
  __druba_sync_end();
  return 0;
}

// A bad clock or deadline is refused even if the lock is free.
#define LOCK_CALLS(mode, take)                                                                               \
  INLINE int take##_until(pthread_rwlock_t* lock, clockid_t clock, const struct timespec* deadline) {        \
    if (is_no_deadline(deadline)) return take(lock, kBlock);                                                 \
    if (is_valid_deadline(clock, deadline)) return take(lock, ETIMEDOUT);                                    \
    return __druba_replays_first_revision() ? take(lock, EINVAL) : EINVAL;                                   \
  }                                                                                                          \
  int pthread_rwlock_##mode(pthread_rwlock_t* lock) { return take(lock, kBlock); }                           \
  int pthread_rwlock_try##mode(pthread_rwlock_t* lock) { return take(lock, EBUSY); }                         \
  int pthread_rwlock_timed##mode(pthread_rwlock_t* lock, const struct timespec* deadline) {                  \
    return take##_until(lock, CLOCK_REALTIME, deadline);                                                     \
  }                                                                                                          \
  int pthread_rwlock_clock##mode(pthread_rwlock_t* lock, clockid_t clock, const struct timespec* deadline) { \
    return take##_until(lock, clock, deadline);                                                              \
  }

LOCK_CALLS(rdlock, read_lock)
LOCK_CALLS(wrlock, write_lock)

int pthread_rwlock_unlock(pthread_rwlock_t* lock) {
  begin(lock);
  const unsigned reads = __druba_mark(DRUBA_HOLDS_READ, lock);
  if (reads != 0) {
    __druba_set_mark(DRUBA_HOLDS_READ, lock, reads - 1);
    __druba_release(from_readers(lock));
  } else if (__druba_mark(DRUBA_HOLDS, lock)) {
    lock->__data.__writers = 0;
    __druba_set_mark(DRUBA_HOLDS, lock, 0);
    __druba_release(lock);
  } else {
    // glibc takes one off its count of readers, which wrecks a lock that has none.
    inexact_misuse("unlock of a read-write lock that this thread does not hold");
    __druba_wake_one(DRUBA_HOLDS_READ, lock);
    __druba_wake_all(DRUBA_HOLDS, lock);
    __druba_release(lock);
    lock->__data.__writers = 0;
  }
  __druba_sync_end();
  return 0;
}
