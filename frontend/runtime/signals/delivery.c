// Running handlers: between two steps, and at the end of a system call.
#include "signals/signals.h"

void __druba_note_handlers(void) {}
void __druba_note_sender(void) {}
void __druba_note_alarm(void) {}
void __druba_note_signal_wait(void) {}

const char* __druba_signal_name(int number) {
  static const char kNames[][10] = {
      "SIGHUP",  "SIGINT",    "SIGQUIT", "SIGILL",   "SIGTRAP", "SIGABRT", "SIGBUS",  "SIGFPE",
      "SIGKILL", "SIGUSR1",   "SIGSEGV", "SIGUSR2",  "SIGPIPE", "SIGALRM", "SIGTERM", "SIGSTKFLT",
      "SIGCHLD", "SIGCONT",   "SIGSTOP", "SIGTSTP",  "SIGTTIN", "SIGTTOU", "SIGURG",  "SIGXCPU",
      "SIGXFSZ", "SIGVTALRM", "SIGPROF", "SIGWINCH", "SIGIO",   "SIGPWR",  "SIGSYS"};
  return number < __SIGRTMIN ? kNames[number - 1] : "a real-time signal";
}

// A program may well pass on a request to end. Any other signal that ends it is a failure.
void __druba_die_of(int number) {
  __druba_sync_end();
  if (number >= SIGSTOP && number <= SIGTTOU) __druba_unsupported("a signal that stops the process");
  if (number == SIGPIPE) abort_with("SIGPIPE ends the process after a write that no one can read", NULL);
  if (!(BIT_OF(number) & REQUESTS)) abort_with("the process is ended by ", __druba_signal_name(number));
  if (__druba_checks(DRUBA_EXIT))
    __druba_fail(DRUBA_EXIT, "the process is ended by ", __druba_signal_name(number));
  __druba_halt();
}

// The sender of a signal from outside is left uninitialised, as is every user's id.
void __druba_describe_signal(const struct post* post, siginfo_t* info) {
  info->si_signo = post->number;
  info->si_errno = 0;
  info->si_code = post->code;
  info->si_value.sival_ptr = post->value;
  if (post->is_from_outside) return;
  __druba_simplified(DRUBA_PROCESS_IDS);
  info->si_pid = post->code == SI_KERNEL ? 0 : kProcessId;
}

// It has no definition, so a handler that reads it gives UNKNOWN.
extern char __druba_context_of_handler;

static void call_with_info(sighandler_t handler, const struct post* post) {
  siginfo_t info;
  __druba_describe_signal(post, &info);
  ((void (*)(int, siginfo_t*, void*))(void*)handler)(post->number, &info, &__druba_context_of_handler);
}

// The mask is given back in the section that looks for the next signal. So no step starts in here while the
// mask is open, and interrupts nest only as deeply as handlers can.
enum delivery __druba_deliver_signals(enum reach reach, uint64_t blocked) {
  const uint64_t former = __druba_signal_mask;
  enum delivery first = kNoHandler;
  struct post post;
  while (__druba_take_signal(reach == kOutsideSignal ? __druba_handled_signals & ~blocked : ~blocked, reach,
                             &post)) {
    if (is_ignored(post.number)) continue;
    struct action* action = &__druba_actions[post.number];
    const sighandler_t handler = action->handler;
    if (!HAS_HANDLERS || handler == SIG_DFL) __druba_die_of(post.number);
    const unsigned flags = action->flags;
    if (first == kNoHandler) first = flags & SA_RESTART ? kHandlerRestarts : kHandlerInterrupts;
    if (flags & SA_RESETHAND) {
      action->handler = SIG_DFL;
      __druba_handled_signals &= ~BIT_OF(post.number);
    }
    __druba_acquire(action);
    __druba_remark(
        post.is_from_outside ? "starts the handler for a signal from outside, " : "starts the handler for ",
        __druba_signal_name(post.number));
    __druba_set_signal_mask(blocked | action->mask | (flags & SA_NODEFER ? 0 : BIT_OF(post.number)));
    // Linux sets up the frames of all that are due, so the last one runs first.
    reach = kAllSignals;
    if (__druba_pending_signals(reach) & ~__druba_signal_mask) {
      __druba_deliver_signals(reach, __druba_signal_mask);
    } else {
      __druba_sync_end();
    }
    __druba_update_interrupts();
    if (flags & SA_SIGINFO) {
      call_with_info(handler, &post);
    } else {
      handler(post.number);
    }
    // The return needs no step of its own if no thread can tell: no signal is due, and none is shut out by
    // it.
    const int is_unseen =
        !SENDS_SIGNALS && !(__druba_raised_signals & ~former) && !(former & ~__druba_signal_mask);
    if (!is_unseen) begin_mail();
    __druba_remark("returns from the handler for ", __druba_signal_name(post.number));
    if (is_unseen) {
      __druba_signal_mask = former;
      return first;
    }
    __druba_set_signal_mask(blocked = former);
  }
  __druba_sync_end();
  return first;
}

// Where handlers interrupt, the section lets one run just before the change.
void __druba_change_signal_mask(uint64_t mask) {
  if (!SENDS_SIGNALS && !HANDLERS_INTERRUPT && !(__druba_raised_signals & ~mask)) {
    __druba_signal_mask = mask;
    return;
  }
  begin_mail();
  const enum reach reach = mask != __druba_signal_mask ? kAllSignals : kOwnSignals;
  __druba_set_signal_mask(mask);
  __druba_deliver_signals(reach, mask);
}

// What a thread has to attend to.
enum disturbance { kNothing, kCancellation, kPendingSignal, kArrivingSignal };

static enum disturbance find_disturbance(int cancels, uint64_t blocked) {
  const int is_cancelled = CANCELS && cancels && __druba_is_cancelled();
  if (__druba_pending_signals(kAllSignals) & ~blocked)
    return is_cancelled && __druba_choose(2) ? kCancellation : kPendingSignal;
  if (is_cancelled) return kCancellation;
  return HANDLERS_INTERRUPT && __druba_arrives_from_outside(__druba_handled_signals & ~blocked)
             ? kArrivingSignal
             : kNothing;
}

INLINE int cancellation_interrupts(void) {
  const struct cancellation* own = &__druba_cancellation;
  return CANCELS && (own->is_asynchronous || own->is_joining) && !own->is_disabled && !own->is_too_late &&
         __druba_is_addressable;
}

static void answer_interrupt(void) {
  const enum disturbance found = find_disturbance(
      cancellation_interrupts() && !__druba_cancellation.is_in_condition, __druba_signal_mask);
  if (found == kNothing) __druba_decline();
  if (found != kCancellation || !__druba_cancellation.is_joining)
    __druba_simplified(DRUBA_ASYNCHRONOUS_CALLS);
  if (CANCELS && found == kCancellation) {
    __druba_sync_end();
    __druba_act_on_cancellation();
  }
  __druba_deliver_signals(found == kArrivingSignal ? kOutsideSignal : kAllSignals, __druba_signal_mask);
}

// Nothing may come before its section, not even a variable.
static void interrupt(void) {
  __druba_read_begin(&__druba_mail);
  answer_interrupt();
}

// The entry is only ever an argument, or the front end would take it for a function that may recurse.
void __druba_update_interrupts(void) {
  if (HANDLERS_INTERRUPT || cancellation_interrupts()) {
    __druba_allow_interrupts(interrupt);
  } else {
    __druba_allow_interrupts(NULL);
  }
}

// The system call under way. No handler runs meanwhile, and it is all zero between calls.
static _Thread_local struct {
  unsigned char sort;
  unsigned char disturbance;
  _Bool has_mask;
  uint64_t mask;
} call;

INLINE uint64_t mask_of_call(void) { return call.has_mask ? call.mask : __druba_signal_mask; }

void __druba_begin_system_call(enum system_call sort) {
  __druba_allow_interrupts(NULL);
  if (CANCELS && (sort & kCancellationPoint)) __druba_test_cancellation();
  call.sort = (unsigned char)sort;
}

void __druba_set_mask_of_call(const sigset_t* mask) {
  simplify_outside();
  call.mask = blockable_in(mask);
  call.has_mask = 1;
}

// Whether there is any point in a section that asks.
INLINE int may_be_disturbed(void) {
  return KEEPS_MAILBOXES || HANDLERS_INTERRUPT || (__druba_raised_signals & ~mask_of_call());
}

int __druba_is_disturbed(int brief) {
  const int cancels = (call.sort & kCancellationPoint) || __druba_cancellation.is_asynchronous;
  const enum disturbance found = find_disturbance(cancels, mask_of_call());
  // A signal for the process may be left to another thread.
  if (found == kNothing || (brief && found == kPendingSignal &&
                            !(__druba_pending_signals(kOwnSignals) & ~mask_of_call()) && __druba_choose(2))) {
    return 0;
  }
  __druba_remark("is disturbed in its wait", NULL);
  call.disturbance = (unsigned char)found;
  return 1;
}

int __druba_was_disturbed(void) { return call.disturbance != kNothing; }

void __druba_doze(void) {
  if (!may_be_disturbed() || __druba_was_disturbed()) return;
  begin_mail();
  __druba_is_disturbed(1);
  __druba_sync_end();
}

// The section keeps the choice out of the schedule's inputs.
int __druba_has_time_left(void) {
  __druba_simplified(DRUBA_TIME_LEFT);
  begin_mail();
  const int has_time = !__druba_choose(2);
  __druba_remark(has_time ? "wakes with all of its time left" : "wakes with no time left", NULL);
  __druba_sync_end();
  return has_time;
}

void __druba_await_disturbance(void) {
  simplify_outside();
  __druba_sync_begin(&__druba_mail);
  while (!__druba_is_disturbed(0)) {
    const uint64_t awaited = __druba_handled_signals & ~mask_of_call();
    if (__druba_arrives_as_awaited(awaited)) {
      call.disturbance = kArrivingSignal;
      break;
    }
    __druba_await_mail(awaited);
  }
  __druba_sync_end();
}

// A signal that disturbed the call may have been taken by another thread since. As in Linux, the call then
// starts again.
enum call_ending __druba_end_system_call(enum after_handler after) {
  const enum disturbance found = call.disturbance;
  const uint64_t blocked = found != kNothing ? mask_of_call() : __druba_signal_mask;
  const int may_stay_outside = call.sort & kHasFastPath;
  call.sort = call.disturbance = call.has_mask = call.mask = 0;
  if (CANCELS && found == kCancellation) __druba_act_on_cancellation();

  enum delivery delivery = kNoHandler;
  if (found != kNothing || (!may_stay_outside && (SENDS_SIGNALS || (__druba_raised_signals & ~blocked)))) {
    begin_mail();
    enum reach reach = found == kArrivingSignal ? kOutsideSignal : kAllSignals;
    if (SENDS_SIGNALS && found == kNothing &&
        (__druba_pending_signals(reach) & __druba_unblocked_signals(__druba_own_mailbox))) {
      reach = kOwnSignals;
    }
    delivery = __druba_deliver_signals(reach, blocked);
  }
  __druba_update_interrupts();
  if (found == kNothing || after == kKeepsResult) return kCompleted;
  const int restarts = delivery == kNoHandler || (delivery == kHandlerRestarts && after == kRestartsIfAsked);
  return restarts ? kRepeated : kInterrupted;
}
