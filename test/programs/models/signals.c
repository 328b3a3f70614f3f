// Each thread has a signal mask, which starts as its creator's. Actions are given back whole.
// run: safe -DCASE=masks
// run: safe -DCASE=masks -m32
// run: safe -DCASE=reserved_signals
// run: safe -DCASE=actions
// run: safe -DCASE=actions -m32
// run: assertion -DCASE=masks -DBLOCKED_TOO_LATE
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <threads.h>
enum { kLastSignal = 64 };

int is_blocked(int number) {
  sigset_t mask;
  assert(pthread_sigmask(-1, 0, &mask) == 0);
  return sigismember(&mask, number);
}

void change(int how, int number) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, number);
  assert(pthread_sigmask(how, &set, 0) == 0);
}

int grandchild(void *arg) { return is_blocked(SIGUSR1) && is_blocked(kLastSignal) && !is_blocked(SIGINT); }

void *child(void *arg) {
  assert(is_blocked(SIGUSR1) && is_blocked(SIGINT) && !is_blocked(SIGUSR2));
  change(SIG_UNBLOCK, SIGINT);
  change(SIG_BLOCK, kLastSignal);
  thrd_t thread;
  int inherited;
  thrd_create(&thread, grandchild, 0);
  thrd_join(thread, &inherited);
  assert(inherited);
  return arg;
}

void masks(void) {
  pthread_t thread;
  change(SIG_SETMASK, SIGINT);
#ifndef BLOCKED_TOO_LATE
  change(SIG_BLOCK, SIGUSR1);
#endif
  pthread_create(&thread, 0, child, 0);
  change(SIG_BLOCK, SIGUSR1);
  change(SIG_BLOCK, SIGUSR2);
  pthread_join(thread, 0);
  assert(is_blocked(SIGINT) && !is_blocked(kLastSignal));
}

void reserved_signals(void) {
  sigset_t set;
  sigfillset(&set);
  assert(sigismember(&set, SIGKILL) && !sigismember(&set, 32) && !sigismember(&set, 33) && sigismember(&set, 34));
  assert(sigaddset(&set, 32) == -1 && errno == EINVAL && sigdelset(&set, 33) == -1);
  assert(signal(32, SIG_IGN) == SIG_ERR && signal(SIGINT, SIG_ERR) == SIG_ERR);
  memset(&set, 0xFF, sizeof set);
  assert(pthread_sigmask(-1, &set, 0) == EINVAL && sigprocmask(SIG_SETMASK, &set, 0) == 0);
  assert(is_blocked(SIGTERM) && !is_blocked(SIGKILL) && !is_blocked(SIGSTOP) && !is_blocked(32));
}

void handler(int number) {}

void actions(void) {
  struct sigaction action = {.sa_handler = handler, .sa_flags = SA_NODEFER}, old;
  sigfillset(&action.sa_mask);
  assert(sigaction(SIGUSR1, &action, 0) == 0 && sigaction(SIGUSR1, 0, &old) == 0);
  assert(old.sa_handler == handler && (old.sa_flags & (SA_NODEFER | SA_RESTART)) == SA_NODEFER);
  assert(sigismember(&old.sa_mask, SIGINT) && !sigismember(&old.sa_mask, SIGKILL));
  assert(signal(SIGUSR1, SIG_IGN) == handler && sigaction(SIGUSR1, 0, &old) == 0);
  assert((old.sa_flags & SA_RESTART) && sigismember(&old.sa_mask, SIGUSR1) && !sigismember(&old.sa_mask, SIGINT));
}

int main(void) { CASE(); }
