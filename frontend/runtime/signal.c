// Signal sets, handlers and masks. No signal ever comes from outside, and a run that sends one ends in
// UNKNOWN, so handlers and masks only have to be remembered.
#include "library.h"

#include <limits.h>
#include <pthread.h>
#include <signal.h>

// Signal n is bit n - 1 of the first eight bytes of a set.
typedef uint64_t __attribute__((may_alias, aligned(4))) signal_bits;

static sighandler_t handlers[NSIG];
static _Atomic _Bool any_mask_was_set;

INLINE int is_signal(int number) { return number > 0 && number < NSIG; }

INLINE int can_be_caught(int number) { return is_signal(number) && number != SIGKILL && number != SIGSTOP; }

INLINE uint64_t bit_of(int number) { return UINT64_C(1) << (number - 1); }

int sigemptyset(sigset_t* set) {
  *(signal_bits*)set = 0;
  return 0;
}

int sigfillset(sigset_t* set) {
  *(signal_bits*)set = UINT64_MAX;
  return 0;
}

int sigaddset(sigset_t* set, int number) {
  if (!is_signal(number)) return status_with_errno(EINVAL);
  *(signal_bits*)set |= bit_of(number);
  return 0;
}

int sigdelset(sigset_t* set, int number) {
  if (!is_signal(number)) return status_with_errno(EINVAL);
  *(signal_bits*)set &= ~bit_of(number);
  return 0;
}

int sigismember(const sigset_t* set, int number) {
  if (!is_signal(number)) return status_with_errno(EINVAL);
  return (*(const signal_bits*)set & bit_of(number)) != 0;
}

INLINE sighandler_t exchange_handler(int number, sighandler_t handler) {
  return __atomic_exchange_n(&handlers[number], handler, __ATOMIC_SEQ_CST);
}

INLINE sighandler_t install(int number, sighandler_t handler) {
  if (can_be_caught(number)) return exchange_handler(number, handler);
  __druba_errno = EINVAL;
  return SIG_ERR;
}

sighandler_t signal(int number, sighandler_t handler) { return install(number, handler); }

// What `signal` is called under -std=c11 and the like.
sighandler_t __sysv_signal(int number, sighandler_t handler) { return install(number, handler); }

// Of the old action, only the handler is kept.
int sigaction(int number, const struct sigaction* action, struct sigaction* old) {
  if (action ? !can_be_caught(number) : !is_signal(number)) return status_with_errno(EINVAL);
  const sighandler_t previous = action ? exchange_handler(number, action->sa_handler)
                                       : __atomic_load_n(&handlers[number], __ATOMIC_SEQ_CST);
  if (old) {
    old->sa_handler = previous;
    old->sa_flags = 0;
    *(signal_bits*)&old->sa_mask = 0;
  }
  return 0;
}

// A thread inherits its mask, which is not tracked: once any mask was set, the old one is an input.
INLINE int change_mask(int how, const sigset_t* set, sigset_t* old) {
  if (set && how != SIG_BLOCK && how != SIG_UNBLOCK && how != SIG_SETMASK) return EINVAL;
  if (set) (void)*(const volatile signal_bits*)set;
  if (old) *(signal_bits*)old = any_mask_was_set ? __druba_input(sizeof(signal_bits) * CHAR_BIT, 0) : 0;
  if (set) any_mask_was_set = 1;
  return 0;
}

int pthread_sigmask(int how, const sigset_t* set, sigset_t* old) { return change_mask(how, set, old); }

int sigprocmask(int how, const sigset_t* set, sigset_t* old) {
  return status_with_errno(change_mask(how, set, old));
}

int pthread_kill(UNUSED pthread_t thread, UNUSED int number) { __druba_unsupported("sending a signal"); }

int kill(UNUSED pid_t process, UNUSED int number) { __druba_unsupported("sending a signal"); }

int raise(UNUSED int number) { __druba_unsupported("sending a signal"); }
