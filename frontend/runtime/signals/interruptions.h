// How signals and cancellation get at a thread. A program that has neither has none of their steps.
//
// There are two ways. The machine may interrupt a thread between any two of its steps. And a model of a
// system call, which is not interrupted in that way, asks whether it is disturbed where it would have to
// wait.
#pragma once

#include "library.h"

#include <pthread.h>
#include <signal.h>

// These do nothing. Only the calls that a question below is about may use them.
void __druba_note_handlers(void);
void __druba_note_sender(void);
void __druba_note_alarm(void);
void __druba_note_signal_wait(void);

#define IS_NEW_TRACE (!__druba_replays_first_revision())
#define HAS_HANDLERS USES(__druba_note_handlers)
#define WAITS_FOR_SIGNALS USES(__druba_note_signal_wait)
#define HAS_ALARM (USES(__druba_note_alarm) && (HAS_HANDLERS || WAITS_FOR_SIGNALS))
#define SENDS_SIGNALS ((USES(__druba_note_sender) || HAS_ALARM) && IS_NEW_TRACE)
#define CANCELS (USES(pthread_cancel) && IS_NEW_TRACE)
#define KEEPS_MAILBOXES (SENDS_SIGNALS || CANCELS)
#define HANDLERS_INTERRUPT (HAS_HANDLERS && (SENDS_SIGNALS || __druba_injects(DRUBA_INJECT_SIGNAL)))
#define HAS_DISTURBANCES ((HAS_HANDLERS || WAITS_FOR_SIGNALS || KEEPS_MAILBOXES) && IS_NEW_TRACE)

// The signals that this thread blocks. A new thread starts with those of its creator.
extern _Thread_local uint64_t __druba_signal_mask;

// Outside a section, after a change in what may interrupt this thread.
void __druba_update_interrupts(void);

// By the creator of a thread before it starts, by the thread as it starts and ends, and by the main thread as
// it asks for its handle.
void __druba_open_mailbox(pthread_t thread);
void __druba_find_own_mailbox(void);
void __druba_close_mailbox(void);
void __druba_name_main_mailbox(pthread_t thread);

// Cancellation. Only the thread itself looks at its settings.
struct cancellation {
  _Bool is_disabled;
  _Bool is_asynchronous;
  _Bool is_too_late;      // The thread is on its way out.
  _Bool is_joining;       // A join has no section in which to ask, so it is interrupted.
  _Bool is_in_condition;  // Such a wait must take its mutex back first, so it is not.
};
extern _Thread_local struct cancellation __druba_cancellation;

// Inside a section: whether a request is pending and enabled.
int __druba_is_cancelled(void);
// The others are called outside one. The first is for a request that is.
_Noreturn void __druba_act_on_cancellation(void);
void __druba_test_cancellation(void);
// Lets asynchronous cancellation come before a change that no other thread sees.
void __druba_let_cancellation_in(void);

// System calls.
enum system_call {
  kPlainCall = 0,
  kCancellationPoint = 1,
  kHasFastPath = 2,  // Unless it has to wait, it may not enter the kernel, and so may leave a signal pending.
};
enum after_handler { kKeepsResult, kFails, kRestartsIfAsked };
enum call_ending { kCompleted, kInterrupted, kRepeated };

void __druba_begin_system_call(enum system_call sort);
// It holds while the call waits.
void __druba_set_mask_of_call(const sigset_t* mask);
INLINE void set_mask_of_call(const sigset_t* mask) {
  if (WAITS_FOR_SIGNALS && mask) __druba_set_mask_of_call(mask);
}
// Inside a section. If so, the call must undo its work and end. One that is `brief` could end by itself.
int __druba_is_disturbed(int brief);
// Outside one: as that, for a call with nothing to wait for but time; and for one with nothing at all.
void __druba_doze(void);
void __druba_await_disturbance(void);
int __druba_was_disturbed(void);
// Runs the handlers that are due, or does not return if the thread is cancelled.
enum call_ending __druba_end_system_call(enum after_handler after);

#define IS_DISTURBED(brief) (HAS_DISTURBANCES && __druba_is_disturbed(brief))

// Makes `attempt` a system call, and tells whether it fails with EINTR. `after` is evaluated after it.
#define IS_INTERRUPTED(sort, attempt, after)                                                  \
  ({                                                                                          \
    enum call_ending ending = kCompleted;                                                     \
    for (;;) {                                                                                \
      if (HAS_DISTURBANCES) __druba_begin_system_call(sort);                                  \
      attempt;                                                                                \
      if (!HAS_DISTURBANCES || (ending = __druba_end_system_call(after)) != kRepeated) break; \
    }                                                                                         \
    ending == kInterrupted;                                                                   \
  })

// Whether a sleep is cut short.
INLINE int is_sleep_interrupted(void) {
  if (!HAS_DISTURBANCES) return 0;
  return IS_INTERRUPTED(kCancellationPoint, __druba_doze(), kFails);
}

// After one that is: whether all of its time is left, or else none.
int __druba_has_time_left(void);

// Whether a sleep is cut short, and with how much left.
INLINE int is_interrupted_with_rest(const struct timespec* duration, struct timespec* remaining) {
  if (!HAS_DISTURBANCES) return 0;
  const struct timespec whole = remaining ? *duration : (struct timespec){0, 0};
  if (!is_sleep_interrupted()) return 0;
  if (remaining) *remaining = __druba_has_time_left() ? whole : (struct timespec){0, 0};
  return 1;
}

// Inside a system call, for a wait that only a signal could end.
INLINE void await_signal(void) {
  if (HAS_DISTURBANCES) return __druba_await_disturbance();
  // It is meant to last, so it is no deadlock.
  __druba_simplified(DRUBA_NO_SIGNALS);
  for (;;) {
  }
}

// Inside a system call. It sends SIGPIPE to the calling thread.
void __druba_signal_broken_pipe(void);
