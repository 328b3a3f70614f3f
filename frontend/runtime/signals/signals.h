// What the models of signals and of cancellation share.
//
// All of the shared state is read and changed only in sections. Those that cannot wait begin as reading ones,
// so that threads which only look for their mail do not conflict.
#pragma once

#include "threads/thread.h"

// Signal n is bit n - 1 of the first eight bytes of a set.
typedef uint64_t __attribute__((may_alias, aligned(4))) signal_bits;

#define BIT_OF(number) (UINT64_C(1) << ((number) - 1))
// glibc keeps the first two real-time signals for itself.
#define RESERVED (BIT_OF(__SIGRTMIN) | BIT_OF(__SIGRTMIN + 1))
#define UNSTOPPABLE (BIT_OF(SIGKILL) | BIT_OF(SIGSTOP))
// Those by which a process is asked to end.
#define REQUESTS (BIT_OF(SIGHUP) | BIT_OF(SIGINT) | BIT_OF(SIGQUIT) | BIT_OF(SIGTERM) | BIT_OF(SIGKILL))

INLINE int is_signal(int number) { return number > 0 && number < NSIG; }

INLINE int is_public(int number) { return is_signal(number) && !(BIT_OF(number) & RESERVED); }

INLINE uint64_t blockable_in(const sigset_t* set) {
  return *(const signal_bits*)set & ~(RESERVED | UNSTOPPABLE);
}

// Names what is assumed of the signals that the program does not send.
INLINE void simplify_outside(void) {
  __druba_simplified(__druba_injects(DRUBA_INJECT_SIGNAL) ? DRUBA_HANDLED_SIGNALS : DRUBA_NO_SIGNALS);
}

struct action {
  sighandler_t handler;
  unsigned flags;
  uint64_t mask;
};
extern struct action __druba_actions[NSIG];
// If HANDLERS_INTERRUPT, the signals whose action is a function.
extern uint64_t __druba_handled_signals;

INLINE int is_function(sighandler_t handler) { return handler != SIG_DFL && handler != SIG_IGN; }

INLINE int is_ignored(int number) {
  const sighandler_t handler = __druba_actions[number].handler;
  return handler == SIG_IGN || (handler == SIG_DFL && (number == SIGCHLD || number == SIGCONT ||
                                                       number == SIGURG || number == SIGWINCH));
}

// A signal on its way.
struct post {
  void* value;
  short recipient;  // The number of a mailbox, or kProcess.
  short code;
  short number;
  short is_from_outside;
};

// Each running thread has one. The main thread's is the first.
struct mailbox {
  pthread_t thread;  // Zero if it is free, or if the main thread has not asked for its handle.
  uint64_t blocked;
  _Bool is_cancelled;
};

enum { kMostPosts = 32, kMostMailboxes = 256, kProcess = -1, kNobody = -2 };

// Used only if KEEPS_MAILBOXES, but for its first byte.
struct mail {
  _Bool main_has_ended;
  int last_mailbox;
  int post_count;
  uint64_t sent;  // What the program has sent so far, other than by raise or an alarm.
  struct post posts[kMostPosts];
  struct mailbox mailboxes[kMostMailboxes];
};
extern struct mail __druba_mail;
extern _Thread_local int __druba_own_mailbox;
// Whether another thread may have this one's handle.
extern _Thread_local _Bool __druba_is_addressable;
// Unless SENDS_SIGNALS, a thread can only signal itself, and these are pending.
extern _Thread_local uint64_t __druba_raised_signals;

INLINE void begin_mail(void) { __druba_read_begin(&__druba_mail); }

// Outside a section, and begins one unless it returns 0. `mailbox` is kNobody for a thread that has ended.
int __druba_begin_with_thread(pthread_t thread, int* mailbox);

// The rest is for use inside a section, unless it says otherwise.

// Which signals a thread takes.
enum reach {
  kOwnSignals,
  kAllSignals,    // Also those of the process.
  kOutsideSignal  // One that arrives at this moment.
};

void __druba_set_signal_mask(uint64_t mask);
// The signals that some thread does not block, leaving out one mailbox or kNobody.
uint64_t __druba_unblocked_signals(int except);
uint64_t __druba_pending_signals(enum reach reach);
// The process may end here.
void __druba_post_signal(struct post post);
void __druba_discard_signal(int number);
// Whether a signal in the set arrives from outside now.
int __druba_arrives_from_outside(uint64_t set);
// The same for a thread that waits for just that. If the wait is meant to last, this is a real way out of it.
int __druba_arrives_as_awaited(uint64_t set);
// Takes the first one in the set, and tells whether there was one.
int __druba_take_signal(uint64_t set, enum reach reach, struct post* post);

// Outside a section.
void __druba_describe_signal(const struct post* post, siginfo_t* info);
const char* __druba_signal_name(int number);
// Ends the section, and does what the signal does by default.
_Noreturn void __druba_die_of(int number);

// What the first handler asked for.
enum delivery { kNoHandler, kHandlerInterrupts, kHandlerRestarts };
// Ends the section, and handles signals until none is left that the mask lets through. `blocked` stands for
// the mask until the first handler returns.
enum delivery __druba_deliver_signals(enum reach reach, uint64_t blocked);
// Outside a section.
void __druba_change_signal_mask(uint64_t mask);

// Waits for a signal in the set, none of which is there. If it returns, it has begun a new section on the
// mail, and the caller looks again.
void __druba_await_mail(uint64_t set);

// Outside a section, once SIGALRM may have become of use.
void __druba_wake_timer(void);
