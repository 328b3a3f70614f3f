// POSIX semaphores.
#include "threads/semaphore.h"

#include "signals/interruptions.h"

// A thread that waits starts its section again, so it is the one to report a destruction under it. In glibc,
// a semaphore that was destroyed still works, and so does one that is zeroed.
INLINE struct semaphore* begin(sem_t* object) {
  __druba_sync_begin(object);
  struct semaphore* semaphore = (struct semaphore*)object;
  const unsigned state = semaphore->state;
  if (is_known_as(state, kUsable)) return semaphore;
  if (is_known_as(state, kDestroyed)) {
    misuse("use of a destroyed semaphore");
  } else {
    use_before_initialisation("use of a semaphore that is not initialised",
                              is_known_as(state | semaphore->value, 0));
    semaphore->value = 0;
  }
  semaphore->state = kUsable;
  return semaphore;
}

// `if_zero` is kBlock, or the error to give in place of waiting. A thread that stands before the section
// while the value is zero may be asleep in glibc, and the mark shows it to sem_init.
INLINE int take(sem_t* object, int if_zero) {
  if (if_zero != EAGAIN) __druba_set_mark(DRUBA_APPROACHES, object, 1);
  struct semaphore* semaphore = begin(object);
  if (if_zero != EAGAIN) __druba_set_mark(DRUBA_APPROACHES, object, 0);
  const unsigned value = semaphore->value;
  if (if_zero != EAGAIN && HAS_DISTURBANCES && value == 0 && __druba_is_disturbed(if_zero != kBlock)) {
    __druba_sync_end();
    return -1;
  }
  if (if_zero == kBlock) {
    __druba_wait_until(value != 0, DRUBA_FOR_SEMAPHORE, object);
  } else if (value == 0) {
    __druba_simplified(DRUBA_NEWEST_STATE);
    __druba_sync_end();
    return status_with_errno(if_zero);
  }
  semaphore->value = value - 1;
  __druba_acquire(object);
  __druba_sync_end();
  return 0;
}

// Linux restarts no wait that has a deadline.
INLINE int wait_to_take(sem_t* object, int if_zero) {
  int result;
  if (IS_INTERRUPTED(kCancellationPoint | kHasFastPath, result = take(object, if_zero),
                     if_zero == kBlock ? kRestartsIfAsked : kFails))
    return status_with_errno(EINTR);
  return result;
}

// A bad clock or deadline is refused even if the value is not zero.
INLINE int take_until(sem_t* object, clockid_t clock, const struct timespec* deadline) {
  if (is_valid_deadline(clock, deadline)) return wait_to_take(object, ETIMEDOUT);
  return __druba_replays_first_revision() ? take(object, EINVAL) : status_with_errno(EINVAL);
}

int sem_init(sem_t* object, UNUSED int sharing, unsigned value) {
  if (value > kGreatestValue) return status_with_errno(EINVAL);
  __druba_sync_begin(object);
  struct semaphore* semaphore = (struct semaphore*)object;
  if (is_known_as(semaphore->state, kUsable) && is_known_as(semaphore->value, 0) &&
      !__druba_replays_first_revision() && __druba_others_marked(DRUBA_APPROACHES, object)) {
    inexact_misuse("initialisation of a semaphore that a thread waits on");
  }
  __druba_exclusive();
  semaphore->value = value;
  semaphore->state = kUsable;
  __druba_sync_end();
  return 0;
}

int sem_destroy(sem_t* object) {
  struct semaphore* semaphore = begin(object);
  __druba_exclusive();
  semaphore->state = kDestroyed;
  __druba_sync_end();
  return 0;
}

int sem_wait(sem_t* object) { return wait_to_take(object, kBlock); }

int sem_trywait(sem_t* object) { return take(object, EAGAIN); }

int sem_timedwait(sem_t* object, const struct timespec* deadline) {
  return take_until(object, CLOCK_REALTIME, deadline);
}

int sem_clockwait(sem_t* object, clockid_t clock, const struct timespec* deadline) {
  return take_until(object, clock, deadline);
}

int sem_post(sem_t* object) {
  struct semaphore* semaphore = begin(object);
  const unsigned value = semaphore->value;
  if (value == kGreatestValue) {
    __druba_sync_end();
    return status_with_errno(EOVERFLOW);
  }
  semaphore->value = value + 1;
  __druba_release(object);
  __druba_sync_end();
  return 0;
}

int sem_getvalue(sem_t* object, int* result) {
  const unsigned value = begin(object)->value;
  __druba_simplified(DRUBA_NEWEST_STATE);
  __druba_sync_end();
  *result = (int)value;
  return 0;
}
