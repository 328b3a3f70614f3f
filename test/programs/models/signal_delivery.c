// Signals are sent, kept, handled and waited for as in Linux.
// run: safe -DCASE=raised
// run: safe -DCASE=raised -m32
// run: safe -DCASE=pending_until_unblocked
// run: safe -DCASE=order_of_handlers
// run: safe -DCASE=one_shot
// run: safe -DCASE=ignored
// run: safe -DCASE=to_the_process
// run: safe -DCASE=queued
// run: safe -DCASE=queued -m32
// run: safe -DCASE=waits
// run: safe -DCASE=suspended
// run: safe -DCASE=masked_polls
// run: safe -DCASE=to_a_thread -strict
// run: safe -DCASE=to_a_thread -memory=tso -check=all
// run: safe -DCASE=broken_pipe
// run: safe -DCASE=alarms
// run: safe -DCASE=bad_arguments
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/time.h>
#include <unistd.h>

static volatile sig_atomic_t seen[8], count;

static void note(int number) { seen[count++] = number; }

static sigset_t set_of(int first, int second) {
  sigset_t set;
  sigemptyset(&set);
  if (first) sigaddset(&set, first);
  if (second) sigaddset(&set, second);
  return set;
}

static void mask(int how, int first, int second) {
  const sigset_t set = set_of(first, second);
  pthread_sigmask(how, &set, NULL);
}

static int is_blocked(int number) {
  sigset_t set;
  pthread_sigmask(SIG_BLOCK, NULL, &set);
  return sigismember(&set, number);
}

static int is_pending(int number) {
  sigset_t set;
  assert(sigpending(&set) == 0);
  return sigismember(&set, number);
}

static void handle(int number, void (*handler)(int), int flags, int also_blocked) {
  const struct sigaction action = {.sa_handler = handler, .sa_flags = flags, .sa_mask = set_of(also_blocked, 0)};
  assert(sigaction(number, &action, NULL) == 0);
}

static void raise_again(int number) {
  assert(is_blocked(number) && is_blocked(SIGUSR2));
  const int before = ++count;
  if (before == 1) raise(number);
  assert(count == before);
}

void raised(void) {
  handle(SIGUSR1, raise_again, 0, SIGUSR2);
  assert(raise(SIGUSR1) == 0 && count == 2);
  assert(!is_blocked(SIGUSR1) && !is_blocked(SIGUSR2));
}

void pending_until_unblocked(void) {
  signal(SIGUSR1, note);
  mask(SIG_BLOCK, SIGUSR1, 0);
  raise(SIGUSR1);
  raise(SIGUSR1);
  assert(count == 0 && is_pending(SIGUSR1) && !is_pending(SIGUSR2));
  mask(SIG_UNBLOCK, SIGUSR1, 0);
  assert(count == 1 && !is_pending(SIGUSR1));
}

static void raise_both(void) {
  mask(SIG_BLOCK, SIGUSR1, SIGUSR2);
  raise(SIGUSR2);
  raise(SIGUSR1);
  mask(SIG_SETMASK, 0, 0);
}

void order_of_handlers(void) {
  handle(SIGUSR1, note, 0, 0);
  handle(SIGUSR2, note, 0, 0);
  raise_both();
  assert(count == 2 && seen[0] == SIGUSR2 && seen[1] == SIGUSR1);
  handle(SIGUSR1, note, 0, SIGUSR2);
  raise_both();
  assert(count == 4 && seen[2] == SIGUSR1 && seen[3] == SIGUSR2);
}

static void note_unblocked(int number) {
  assert(!is_blocked(number));
  note(number);
}

void one_shot(void) {
  handle(SIGCHLD, note_unblocked, SA_RESETHAND | SA_NODEFER, 0);
  raise(SIGCHLD);
  raise(SIGCHLD);
  assert(count == 1 && signal(SIGCHLD, SIG_IGN) == SIG_DFL);
}

void ignored(void) {
  signal(SIGUSR1, SIG_IGN);
  raise(SIGUSR1);
  mask(SIG_BLOCK, SIGUSR1, 0);
  assert(!is_pending(SIGUSR1));
  raise(SIGUSR1);
  assert(is_pending(SIGUSR1));
  signal(SIGUSR1, SIG_IGN);
  assert(!is_pending(SIGUSR1));
}

// A thread and its process each keep one.
void to_the_process(void) {
  signal(SIGUSR1, note);
  assert(kill(getpid(), SIGUSR1) == 0 && count == 1);
  mask(SIG_BLOCK, SIGUSR1, 0);
  for (int i = 0; i < 2; i++) kill(getpid(), SIGUSR1), pthread_kill(pthread_self(), SIGUSR1);
  mask(SIG_UNBLOCK, SIGUSR1, 0);
  assert(count == 3);
}

static void note_value(int number, siginfo_t* info, void* context) {
  assert(info->si_signo == number && info->si_pid == getpid() && context);
  note(info->si_code == SI_QUEUE ? info->si_value.sival_int : info->si_code);
}

void queued(void) {
  const struct sigaction action = {.sa_sigaction = note_value, .sa_flags = SA_SIGINFO};
  sigaction(SIGRTMIN, &action, NULL);
  mask(SIG_BLOCK, SIGRTMIN, 0);
  for (int value = 5; value < 7; value++) sigqueue(getpid(), SIGRTMIN, (union sigval){.sival_int = value});
  kill(getpid(), SIGRTMIN);
  raise(SIGRTMIN);
  mask(SIG_UNBLOCK, SIGRTMIN, 0);
  assert(count == 4 && seen[0] == SI_TKILL && seen[1] == 5 && seen[2] == 6 && seen[3] == SI_USER);
}

void waits(void) {
  const sigset_t both = set_of(SIGUSR1, SIGUSR2);
  mask(SIG_BLOCK, SIGUSR1, SIGUSR2);
  assert(sigtimedwait(&both, NULL, &(struct timespec){0, 1000}) == -1 && errno == EAGAIN);
  assert(sigtimedwait(&both, NULL, &(struct timespec){0, -1}) == -1 && errno == EINVAL);
  raise(SIGUSR2);
  raise(SIGUSR1);
  int number;
  assert(sigwait(&both, &number) == 0 && number == SIGUSR1);
  siginfo_t info;
  assert(sigwaitinfo(&both, &info) == SIGUSR2 && info.si_signo == SIGUSR2 && info.si_code == SI_USER);
  assert(!is_pending(SIGUSR1) && !is_pending(SIGUSR2));
}

void suspended(void) {
  signal(SIGUSR1, note);
  mask(SIG_BLOCK, SIGUSR1, 0);
  raise(SIGUSR1);
  const sigset_t none = set_of(0, 0);
  assert(sigsuspend(&none) == -1 && errno == EINTR && count == 1 && is_blocked(SIGUSR1));
}

// None of them is restarted, and a descriptor that is ready leaves the signal pending.
void masked_polls(void) {
  int ends[2];
  assert(pipe(ends) == 0);
  handle(SIGUSR1, note, SA_RESTART, 0);
  mask(SIG_BLOCK, SIGUSR1, 0);
  const sigset_t none = set_of(0, 0);
  raise(SIGUSR1);
  assert(ppoll(&(struct pollfd){ends[1], POLLOUT}, 1, NULL, &none) == 1 && count == 0);
  assert(ppoll(&(struct pollfd){ends[0], POLLIN}, 1, NULL, &none) == -1 && errno == EINTR && count == 1);
  raise(SIGUSR1);
  assert(pselect(0, NULL, NULL, NULL, &(struct timespec){1, 0}, &none) == -1 && errno == EINTR && count == 2);
  raise(SIGUSR1);
  struct epoll_event event;
  assert(epoll_pwait(epoll_create1(0), &event, 1, -1, &none) == -1 && errno == EINTR && count == 3);
  assert(is_blocked(SIGUSR1));
}

static _Thread_local volatile sig_atomic_t was_here;
static int message;

static void note_here(int number) { was_here = number; }

static void* await_one(void* unused) {
  const sigset_t none = set_of(0, 0);
  while (!was_here) sigsuspend(&none);
  assert(message == 1);
  return unused;
}

void to_a_thread(void) {
  signal(SIGUSR1, note_here);
  mask(SIG_BLOCK, SIGUSR1, 0);
  pthread_t thread;
  pthread_create(&thread, NULL, await_one, NULL);
  message = 1;
  assert(pthread_kill(thread, 0) == 0 && pthread_kill(thread, SIGUSR1) == 0);
  pthread_join(thread, NULL);
  assert(!was_here && !is_pending(SIGUSR1));
}

void broken_pipe(void) {
  int ends[2];
  assert(pipe(ends) == 0 && close(ends[0]) == 0);
  signal(SIGPIPE, note);
  assert(write(ends[1], "x", 1) == -1 && errno == EPIPE && count == 1);
}

void alarms(void) {
  signal(SIGALRM, note);
  mask(SIG_BLOCK, SIGALRM, 0);
  assert(alarm(0) == 0);
  assert(setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = 1000}, NULL) == 0);
  const sigset_t none = set_of(0, 0);
  sigsuspend(&none);
  struct itimerval left;
  assert(count == 1 && getitimer(ITIMER_REAL, &left) == 0 && left.it_value.tv_usec == 0);
  assert(alarm(100) == 0 && alarm(0) <= 100 && alarm(0) == 0);
}

void bad_arguments(void) {
  assert(raise(0) == 0 && kill(getpid(), 0) == 0);
  assert(raise(-1) == -1 && errno == EINVAL);
  assert(kill(getpid(), 65) == -1 && errno == EINVAL);
  assert(pthread_kill(pthread_self(), -1) == EINVAL && pthread_kill(pthread_self(), 32) == EINVAL);
  assert(setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = -1}, NULL) == -1 && errno == EINVAL);
  assert(getitimer(7, &(struct itimerval){0}) == -1 && errno == EINVAL);
}

int main(void) { CASE(); }
