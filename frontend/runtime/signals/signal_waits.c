// The calls that wait for a signal, or look for one.
#include "signals/signals.h"

#include <unistd.h>

int pause(void) {
  IS_INTERRUPTED(kCancellationPoint, await_signal(), kFails);
  return status_with_errno(EINTR);
}

int sigsuspend(const sigset_t* mask) {
  __druba_note_signal_wait();
  IS_INTERRUPTED(kCancellationPoint, (__druba_set_mask_of_call(mask), await_signal()), kFails);
  return status_with_errno(EINTR);
}

// One from outside may have come while it was blocked.
int sigpending(sigset_t* set) {
  simplify_outside();
  begin_mail();
  struct post post;
  while (__druba_arrives_from_outside(__druba_handled_signals & __druba_signal_mask &
                                      ~__druba_pending_signals(kAllSignals))) {
    __druba_take_signal(__druba_handled_signals & __druba_signal_mask & ~__druba_pending_signals(kAllSignals),
                        kOutsideSignal, &post);
    post.recipient = kProcess;
    __druba_post_signal(post);
  }
  const uint64_t pending = __druba_pending_signals(kAllSignals) & __druba_signal_mask;
  __druba_sync_end();
  *(signal_bits*)set = pending;
  return 0;
}

static int take_or_wait(uint64_t set, int timed, struct post* post) {
  __druba_sync_begin(&__druba_mail);
  while (!__druba_take_signal(set, kAllSignals, post) &&
         !(__druba_arrives_as_awaited(set) && __druba_take_signal(set, kOutsideSignal, post))) {
    if (IS_DISTURBED(timed) || timed) {
      __druba_sync_end();
      return 0;
    }
    __druba_await_mail(set);
  }
  __druba_remark(post->is_from_outside ? "takes a signal from outside, " : "takes ",
                 __druba_signal_name(post->number));
  __druba_sync_end();
  return 1;
}

// Returns the signal, or an error's negative. glibc tells of one from raise or pthread_kill as if from kill.
static int wait_for_signal(uint64_t set, siginfo_t* info, int timed) {
  __druba_note_signal_wait();
  simplify_outside();
  if (HAS_ALARM && (set & BIT_OF(SIGALRM))) __druba_wake_timer();
  struct post post;
  int found;
  if (IS_INTERRUPTED(kCancellationPoint, found = take_or_wait(set, timed, &post), kFails)) return -EINTR;
  if (!found) return -EAGAIN;
  if (post.code == SI_TKILL) post.code = SI_USER;
  if (info) __druba_describe_signal(&post, info);
  return post.number;
}

INLINE int number_or_error(int result) { return result < 0 ? status_with_errno(-result) : result; }

int sigwait(const sigset_t* set, int* number) {
  int result;
  do {
    result = wait_for_signal(blockable_in(set), NULL, 0);
  } while (result < 0);
  *number = result;
  return 0;
}

int sigwaitinfo(const sigset_t* set, siginfo_t* info) {
  return number_or_error(wait_for_signal(blockable_in(set), info, 0));
}

int sigtimedwait(const sigset_t* set, siginfo_t* info, const struct timespec* timeout) {
  if (timeout && !is_valid_duration(timeout)) return status_with_errno(EINVAL);
  return number_or_error(wait_for_signal(blockable_in(set), info, timeout != NULL));
}
