// Signal sets, actions and masks.
#include "signals/signals.h"

#include <limits.h>

// Linux drops the flags that it does not know. On x86-64, glibc adds one of its own.
#define KNOWN_FLAGS \
  (SA_NOCLDSTOP | SA_NOCLDWAIT | SA_SIGINFO | SA_ONSTACK | SA_RESTART | SA_NODEFER | SA_RESETHAND)
enum { kRestorerFlag = sizeof(long) == 8 ? 0x04000000 : 0 };

struct action __druba_actions[NSIG];
uint64_t __druba_handled_signals;

INLINE int can_be_caught(int number) { return is_public(number) && !(BIT_OF(number) & UNSTOPPABLE); }

// What SIGRTMIN and SIGRTMAX expand to.
int __libc_current_sigrtmin(void) { return __SIGRTMIN + 2; }

int __libc_current_sigrtmax(void) { return __SIGRTMAX; }

int sigemptyset(sigset_t* set) {
  *(signal_bits*)set = 0;
  return 0;
}

int sigfillset(sigset_t* set) {
  *(signal_bits*)set = ~RESERVED;
  return 0;
}

int sigaddset(sigset_t* set, int number) {
  if (!is_public(number)) return status_with_errno(EINVAL);
  *(signal_bits*)set |= BIT_OF(number);
  return 0;
}

int sigdelset(sigset_t* set, int number) {
  if (!is_public(number)) return status_with_errno(EINVAL);
  *(signal_bits*)set &= ~BIT_OF(number);
  return 0;
}

int sigismember(const sigset_t* set, int number) {
  if (!is_signal(number)) return status_with_errno(EINVAL);
  return (*(const signal_bits*)set & BIT_OF(number)) != 0;
}

// Gives the old action, and sets the new one if `replaces`.
INLINE struct action exchange_action(int number, int replaces, sighandler_t handler, unsigned flags,
                                     uint64_t mask) {
  __druba_note_handlers();
  simplify_outside();
  if (HANDLERS_INTERRUPT) __druba_update_interrupts();
  struct action* action = &__druba_actions[number];
  __druba_sync_begin(action);
  const struct action old = {action->handler, action->flags, action->mask};
  if (replaces) {
    action->handler = handler;
    action->flags = (flags & KNOWN_FLAGS) | kRestorerFlag;
    action->mask = mask & ~UNSTOPPABLE;
    if (is_ignored(number)) __druba_discard_signal(number);
  }
  if (replaces && HANDLERS_INTERRUPT) {
    const uint64_t others = __druba_handled_signals & ~BIT_OF(number);
    __druba_handled_signals = is_function(handler) ? others | BIT_OF(number) : others;
    __druba_release(action);
  }
  __druba_sync_end();
  if (HAS_ALARM && IS_NEW_TRACE && replaces && number == SIGALRM) __druba_wake_timer();
  return old;
}

INLINE sighandler_t install(int number, sighandler_t handler, unsigned flags) {
  if (handler != SIG_ERR && can_be_caught(number)) {
    return exchange_action(number, 1, handler, flags, flags & SA_NODEFER ? 0 : BIT_OF(number)).handler;
  }
  __druba_errno = EINVAL;
  return SIG_ERR;
}

sighandler_t signal(int number, sighandler_t handler) { return install(number, handler, SA_RESTART); }

// What `signal` is called under -std=c11 and the like.
sighandler_t __sysv_signal(int number, sighandler_t handler) {
  return install(number, handler, SA_RESETHAND | SA_NODEFER);
}

int sigaction(int number, const struct sigaction* action, struct sigaction* old) {
  if (action ? !can_be_caught(number) : !is_public(number)) return status_with_errno(EINVAL);
  const sighandler_t handler = action ? action->sa_handler : NULL;
  const int is_whole = action && !__druba_replays_first_revision();
  const unsigned flags = is_whole ? (unsigned)action->sa_flags : 0;
  const uint64_t mask = is_whole ? *(const signal_bits*)&action->sa_mask : 0;
  const struct action previous = exchange_action(number, action != NULL, handler, flags, mask);
  if (old) {
    old->sa_handler = previous.handler;
    old->sa_flags = (int)previous.flags;
    *(signal_bits*)&old->sa_mask = previous.mask;
  }
  return 0;
}

// In the first revision of traces, the old mask is an input once any thread has set one.
INLINE void change_untracked_mask(const sigset_t* set, sigset_t* old) {
  static _Atomic _Bool any_was_set;
  if (old) *(signal_bits*)old = any_was_set ? __druba_input(sizeof(signal_bits) * CHAR_BIT, 0) : 0;
  if (set) any_was_set = 1;
}

// `set` and `old` may be the same memory.
INLINE int change_mask(int how, const sigset_t* set, sigset_t* old) {
  if (set && how != SIG_BLOCK && how != SIG_UNBLOCK && how != SIG_SETMASK) return EINVAL;
  simplify_outside();
  const uint64_t previous = __druba_signal_mask;
  const uint64_t bits = set ? blockable_in(set) : 0;
  if (__druba_replays_first_revision()) {
    change_untracked_mask(set, old);
  } else if (old) {
    *(signal_bits*)old = previous;
  }
  if (set)
    __druba_change_signal_mask(how == SIG_BLOCK     ? previous | bits
                               : how == SIG_UNBLOCK ? previous & ~bits
                                                    : bits);
  return 0;
}

int pthread_sigmask(int how, const sigset_t* set, sigset_t* old) { return change_mask(how, set, old); }

int sigprocmask(int how, const sigset_t* set, sigset_t* old) {
  return status_with_errno(change_mask(how, set, old));
}
