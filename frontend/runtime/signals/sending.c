// The calls that send a signal.
#include "signals/signals.h"

#include <unistd.h>

INLINE void post_own(int number, int code) {
  __druba_post_signal(
      (struct post){.recipient = (short)__druba_own_mailbox, .code = (short)code, .number = (short)number});
}

void __druba_signal_broken_pipe(void) {
  simplify_outside();
  begin_mail();
  post_own(SIGPIPE, SI_USER);
  __druba_sync_end();
}

int raise(int number) {
  if (number == 0) return 0;
  if (!is_public(number)) return status_with_errno(EINVAL);
  simplify_outside();
  begin_mail();
  post_own(number, SI_TKILL);
  __druba_deliver_signals(kOwnSignals, __druba_signal_mask);
  return 0;
}

INLINE void send(int recipient, int number, int code, void* value) {
  __druba_note_sender();
  simplify_outside();
  if (number == 0 || recipient == kNobody) return;
  __druba_remark("sends ", __druba_signal_name(number));
  __druba_mail.sent |= BIT_OF(number);
  __druba_post_signal((struct post){
      .value = value, .recipient = (short)recipient, .code = (short)code, .number = (short)number});
}

// As since glibc 2.34, a thread that has ended and can be joined is no error.
static int send_to_thread(pthread_t thread, int number, int code, void* value) {
  if (number != 0 && !is_public(number)) return EINVAL;
  int mailbox;
  if (!__druba_begin_with_thread(thread, &mailbox)) return ESRCH;
  send(mailbox, number, code, value);
  __druba_deliver_signals(kOwnSignals, __druba_signal_mask);
  return mailbox == kNobody && code == SI_QUEUE ? ESRCH : 0;
}

// As POSIX says, the sender is sure to handle it before the call returns only if no other thread could.
static int send_to_process(pid_t process, int number, int code, void* value) {
  if (process != kProcessId && (code != SI_USER || (process != 0 && process != -kProcessId)))
    __druba_unsupported("other processes, so none of a signal for one");
  if (number != 0 && !is_signal(number)) return status_with_errno(EINVAL);
  if (number != 0 && !is_public(number)) __druba_unsupported("sending a signal that glibc keeps for itself");
  begin_mail();
  send(kProcess, number, code, value);
  const int has_rival = number == 0 || (__druba_unblocked_signals(__druba_own_mailbox) & BIT_OF(number));
  __druba_deliver_signals(has_rival ? kOwnSignals : kAllSignals, __druba_signal_mask);
  return 0;
}

int pthread_kill(pthread_t thread, int number) { return send_to_thread(thread, number, SI_TKILL, NULL); }

int pthread_sigqueue(pthread_t thread, int number, const union sigval value) {
  return send_to_thread(thread, number, SI_QUEUE, value.sival_ptr);
}

int kill(pid_t process, int number) { return send_to_process(process, number, SI_USER, NULL); }

int sigqueue(pid_t process, int number, const union sigval value) {
  return send_to_process(process, number, SI_QUEUE, value.sival_ptr);
}
