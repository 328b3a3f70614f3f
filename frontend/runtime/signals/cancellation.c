// Cancellation. A request is a flag in the thread's mailbox. As in POSIX, it orders no other memory.
#include "signals/signals.h"

_Thread_local struct cancellation __druba_cancellation;

INLINE int is_cancellable(void) {
  return __druba_is_addressable && !__druba_cancellation.is_disabled && !__druba_cancellation.is_too_late;
}

int __druba_is_cancelled(void) {
  return is_cancellable() && __druba_mail.mailboxes[__druba_own_mailbox].is_cancelled;
}

void __druba_act_on_cancellation(void) {
  __druba_cancellation.is_too_late = 1;
  __druba_remark("is cancelled", NULL);
  thread_exit(PTHREAD_CANCELED);
}

void __druba_test_cancellation(void) {
  if (!is_cancellable()) return;
  begin_mail();
  const int is_cancelled = __druba_is_cancelled();
  __druba_sync_end();
  if (is_cancelled) __druba_act_on_cancellation();
}

// A section starts a step.
void __druba_let_cancellation_in(void) {
  if (!__druba_cancellation.is_asynchronous || !is_cancellable()) return;
  begin_mail();
  __druba_sync_end();
}

// As since glibc 2.34, a thread that has ended and can be joined is no error.
int pthread_cancel(pthread_t thread) {
  __druba_simplified(DRUBA_CANCELLATION_POINTS);
  int mailbox;
  if (!__druba_begin_with_thread(thread, &mailbox)) return ESRCH;
  __druba_remark(mailbox != kNobody ? "asks to cancel a thread" : "asks to cancel a thread that has ended",
                 NULL);
  // glibc's update is a locked instruction. No one acquires the channel.
  __druba_release(&__druba_mail.last_mailbox);
  if (mailbox != kNobody) __druba_mail.mailboxes[mailbox].is_cancelled = 1;
  __druba_sync_end();
  if (mailbox == __druba_own_mailbox && __druba_cancellation.is_asynchronous) __druba_test_cancellation();
  return 0;
}

void pthread_testcancel(void) {
  if (CANCELS) __druba_test_cancellation();
}

_Static_assert(PTHREAD_CANCEL_DISABLE == 1 && PTHREAD_CANCEL_ASYNCHRONOUS == 1, "the settings are flags");

// A request that becomes due by the change acts at once.
INLINE int exchange_setting(_Bool* setting, int value, int* old) {
  if (value != 0 && value != 1) return EINVAL;
  if (CANCELS) __druba_let_cancellation_in();
  if (old) *old = *setting;
  *setting = value;
  if (CANCELS) {
    if (__druba_cancellation.is_asynchronous) __druba_test_cancellation();
    __druba_update_interrupts();
  }
  return 0;
}

int pthread_setcancelstate(int state, int* old) {
  return exchange_setting(&__druba_cancellation.is_disabled, state, old);
}

int pthread_setcanceltype(int type, int* old) {
  return exchange_setting(&__druba_cancellation.is_asynchronous, type, old);
}
