// The operations behind pthread_cond_t and cnd_t.
//
// The object holds only whether it was destroyed. A waiter has two marks. A signal removes the first. The
// second stays until the waiter has seen that, and destruction waits for it, because POSIX lets a program
// destroy and free a condition variable as soon as it has woken all waiters.
#pragma once

#include "signals/interruptions.h"
#include "threads/mutex.h"

#define UNSIGNALLED DRUBA_AWAITS_SIGNAL
#define INSIDE_WAIT DRUBA_AWAITS_BARRIER
#define WAIT_COMPLAINT "wait on a condition variable without holding the mutex"

typedef unsigned __attribute__((may_alias)) condition_state;
enum { kUsableCondition, kDestroyedCondition };

// The channel that orders a waiter's last access before the destruction.
INLINE const char* has_left(pthread_cond_t* condition) { return (const char*)condition + 1; }

// In glibc, one that was destroyed still works.
INLINE void condition_begin(pthread_cond_t* condition) {
  __druba_sync_begin(condition);
  const unsigned state = *(condition_state*)condition;
  if (is_known_as(state, kUsableCondition)) return;
  if (is_known_as(state, kDestroyedCondition)) {
    misuse("use of a destroyed condition variable");
  } else {
    use_before_initialisation("use of a condition variable that is not initialised", 0);
  }
  *(condition_state*)condition = kUsableCondition;
}

// Unlike destruction, this does not wait for the threads that were woken, and glibc may then lose them.
INLINE void condition_init(pthread_cond_t* condition) {
  __druba_sync_begin(condition);
  if (__druba_others_marked(__druba_replays_first_revision() ? UNSIGNALLED : INSIDE_WAIT, condition)) {
    inexact_misuse("initialisation of a condition variable that a thread waits on");
  }
  __druba_exclusive();
  *(condition_state*)condition = kUsableCondition;
  __druba_sync_end();
}

INLINE void condition_destroy(pthread_cond_t* condition) {
  condition_begin(condition);
  if (__druba_others_marked(UNSIGNALLED, condition)) {
    misuse("destruction of a condition variable that a thread waits on");
  }
  __druba_wait_until(!__druba_others_marked(INSIDE_WAIT, condition), DRUBA_FOR_SIGNAL, condition);
  __druba_acquire(has_left(condition));
  __druba_exclusive();
  *(condition_state*)condition = kDestroyedCondition;
  __druba_sync_end();
}

INLINE void condition_signal(pthread_cond_t* condition) {
  condition_begin(condition);
  if (__druba_wake_one(UNSIGNALLED, condition)) __druba_release(condition);
  __druba_sync_end();
}

INLINE void condition_broadcast(pthread_cond_t* condition) {
  condition_begin(condition);
  __druba_wake_all(UNSIGNALLED, condition);
  __druba_simplified(DRUBA_DRAINING_CALLS);
  __druba_release(condition);
  __druba_sync_end();
}

INLINE void set_waiting(pthread_cond_t* condition, unsigned waiting) {
  __druba_set_mark(UNSIGNALLED, condition, waiting);
  __druba_set_mark(INSIDE_WAIT, condition, waiting);
}

// Leaves a wait that never began, and passes on a signal that it took meanwhile.
INLINE void withdraw(pthread_cond_t* condition) {
  __druba_sync_begin(condition);
  if (!__druba_mark(UNSIGNALLED, condition)) __druba_wake_one(UNSIGNALLED, condition);
  set_waiting(condition, 0);
  __druba_sync_end();
}

// Inside the section of a wait, and ends it if the thread is cancelled. One that has been woken may go on, or
// else passes its signal on.
INLINE int leaves_for_cancellation(pthread_cond_t* condition) {
  if (!__druba_is_cancelled()) return 0;
  if (!__druba_mark(UNSIGNALLED, condition)) {
    if (!__druba_choose(2)) return 0;
    __druba_acquire(condition);
    if (__druba_wake_one(UNSIGNALLED, condition)) __druba_release(condition);
  }
  __druba_remark("leaves its wait, to be cancelled", NULL);
  set_waiting(condition, 0);
  __druba_release(has_left(condition));
  __druba_sync_end();
  return 1;
}

// The marks are set before the mutex is released, so no later signal is missed. As POSIX allows, a wait
// that times out may also consume a signal.
INLINE int condition_wait(pthread_cond_t* condition, pthread_mutex_t* mutex, int timed) {
  condition_begin(condition);
  set_waiting(condition, 1);
  if (CANCELS) __druba_cancellation.is_in_condition = 1;
  __druba_sync_end();

  const int error = mutex_unlock(mutex, WAIT_COMPLAINT);
  if (error != 0) {
    withdraw(condition);
    if (CANCELS) __druba_cancellation.is_in_condition = 0;
    return error;
  }

  __druba_sync_begin(condition);
  if (CANCELS && leaves_for_cancellation(condition)) {
    mutex_lock(mutex, kBlock);
    __druba_act_on_cancellation();
  }
  const int timed_out = timed && __druba_choose(2);
  if (!timed_out && __druba_mark(UNSIGNALLED, condition)) {
    __druba_wait_until(__druba_spurious(), DRUBA_FOR_SIGNAL, condition);
  } else if (!timed_out) {
    __druba_acquire(condition);
  }
  set_waiting(condition, 0);
  __druba_release(has_left(condition));
  __druba_sync_end();

  const int relock_error = mutex_lock(mutex, kBlock);
  if (CANCELS) __druba_cancellation.is_in_condition = 0;
  if (HAS_ROBUST_MUTEXES && (relock_error == EOWNERDEAD || relock_error == ENOTRECOVERABLE))
    return relock_error;
  if (relock_error == EINVAL) {
    // glibc counts a waiter as a user of the mutex, and would have refused to destroy it.
    __druba_simplified(DRUBA_AFTER_MISUSE);
    return EINVAL;
  }
  return timed_out ? ETIMEDOUT : 0;
}

INLINE int condition_wait_until(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t clock,
                                const struct timespec* deadline) {
  return is_valid_deadline(clock, deadline) ? condition_wait(condition, mutex, 1) : EINVAL;
}
