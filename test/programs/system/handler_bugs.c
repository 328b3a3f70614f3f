// What goes wrong with signals, each beside its repair.
// run: assertion -DCASE=torn_update -inject=signal
// run: assertion -DCASE=torn_update -inject=signal -memory=c11 -volatile=relaxed
// run: safe -DCASE=torn_update -inject=signal -DFIXED
// run: safe -DCASE=torn_update -inject=signal -DFIXED -proof=closure
// run: safe -DCASE=torn_update
// run: assertion -DCASE=own_variable -inject=signal
// run: safe -DCASE=own_variable -inject=signal -DFIXED
// run: assertion -DCASE=clobbered_errno -inject=signal
// run: safe -DCASE=clobbered_errno -inject=signal -DFIXED
// run: deadlock -DCASE=lost_wake_up
// run: deadlock -DCASE=lost_wake_up -memory=tso
// run: deadlock -DCASE=lost_wake_up -proof=closure
// run: hang -DCASE=lost_wake_up -no-check=deadlock -check=hang
// run: safe -DCASE=lost_wake_up -DFIXED -strict
// run: safe -DCASE=lost_wake_up -DFIXED -proof=closure
// run: assertion -DCASE=late_handler
// run: safe -DCASE=late_handler -DFIXED
// run: race -DCASE=any_thread -inject=signal -check=race
// run: race -DCASE=any_thread -inject=signal -memory=c11
// run: safe -DCASE=any_thread -inject=signal -DFIXED -strict
// run: safe -DCASE=shut_down
// run: memory -DCASE=shut_down -inject=signal
// run: safe -DCASE=shut_down -inject=signal -DFIXED -strict
// run: assertion -DCASE=counted -inject=signal
// run: safe -DCASE=counted -inject=signal -DFIXED
// run: assertion -DCASE=early_jump -inject=signal
// run: safe -DCASE=early_jump -inject=signal -DFIXED
// run: deadlock -DCASE=ticking
// run: safe -DCASE=ticking -DFIXED -check=hang
// run: assertion -DCASE=short_sleep -inject=signal
// run: safe -DCASE=short_sleep -inject=signal -DFIXED -check=hang
// run: hang -DCASE=beside_a_waiter -check=hang
// run: hang -DCASE=beside_a_waiter -check=hang -proof=closure
// run: safe -DCASE=beside_a_waiter -check=hang -DFIXED
// run: safe -DCASE=beside_a_waiter -check=hang -DFIXED -proof=closure
// run: misuse -DCASE=stale_handle
// run: safe -DCASE=passed_on -inject=signal
// run: exit -DCASE=passed_on -inject=signal -check=exit
// run: unknown -DCASE=endless_nesting -inject=signal
// run: safe -DCASE=watchdog
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>

#ifdef FIXED
#define IF_FIXED(statement) statement
#define UNLESS_FIXED(statement)
#else
#define IF_FIXED(statement)
#define UNLESS_FIXED(statement) statement
#endif

static sigset_t mask(int how, int number) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, number);
  pthread_sigmask(how, &set, NULL);
  return set;
}

static pthread_t start(void* (*function)(void*)) {
  pthread_t thread;
  pthread_create(&thread, NULL, function, NULL);
  return thread;
}

static volatile sig_atomic_t low, high;

static void compare(int number) { assert(low == high); }

void torn_update(void) {
  signal(SIGINT, compare);
  IF_FIXED(mask(SIG_BLOCK, SIGINT));
  low = 1;
  high = 1;
  IF_FIXED(mask(SIG_UNBLOCK, SIGINT));
}

static _Thread_local int is_inside;

static void look_inside(int number) { assert(!is_inside); }

// The handler can come between the last store and the blocking.
void own_variable(void) {
  signal(SIGINT, look_inside);
  UNLESS_FIXED(is_inside = 1);
  mask(SIG_BLOCK, SIGINT);
  IF_FIXED(is_inside = 1);
}

static void fail_a_call(int number) {
  IF_FIXED(const int saved = errno);
  raise(-1);
  IF_FIXED(errno = saved);
}

void clobbered_errno(void) {
  signal(SIGINT, fail_a_call);
  assert(!malloc(-1));
  assert(errno == ENOMEM);
}

static void set_flag(int number) { low = 1; }

static void* await_flag(void* unused) {
#ifdef FIXED
  sigset_t none;
  sigemptyset(&none);
  mask(SIG_BLOCK, SIGUSR1);
  while (!low) sigsuspend(&none);
#else
  while (!low) pause();
#endif
  return unused;
}

void lost_wake_up(void) {
  signal(SIGUSR1, set_flag);
  const pthread_t thread = start(await_flag);
  pthread_kill(thread, SIGUSR1);
  pthread_join(thread, NULL);
}

static void* install(void* unused) { return signal(SIGUSR1, set_flag), unused; }

void late_handler(void) {
  IF_FIXED(mask(SIG_BLOCK, SIGUSR1));
  const pthread_t thread = start(install);
  pthread_kill(thread, SIGUSR1);
  pthread_join(thread, NULL);
}

static void* idle(void* unused) { return unused; }

void any_thread(void) {
  signal(SIGINT, set_flag);
  IF_FIXED(mask(SIG_BLOCK, SIGINT));
  const pthread_t thread = start(idle);
  IF_FIXED(mask(SIG_UNBLOCK, SIGINT));
  high = low;
  pthread_join(thread, NULL);
}

static atomic_int* is_running;

static void* serve(void* unused) {
  while (*is_running) {
  }
  return unused;
}

// Only a signal from outside reaches the code after the wait.
void shut_down(void) {
  const sigset_t set = mask(SIG_BLOCK, SIGTERM);
  is_running = malloc(sizeof *is_running);
  *is_running = 1;
  const pthread_t thread = start(serve);
  int number;
  sigwait(&set, &number);
  *is_running = 0;
  IF_FIXED(pthread_join(thread, NULL));
  free(is_running);
}

static volatile unsigned ticks, copies;

static void tick(int number) {
  ticks++;
  copies++;
  assert(ticks == copies);
  UNLESS_FIXED(assert(ticks != 20));
}

void counted(void) {
  signal(SIGINT, tick);
  for (;;) pause();
}

static sigjmp_buf prompt;
static volatile sig_atomic_t can_jump;

static void back_to_prompt(int number) {
  IF_FIXED(if (!can_jump) return);
  assert(can_jump);
  siglongjmp(prompt, 1);
}

void early_jump(void) {
  signal(SIGINT, back_to_prompt);
  sigsetjmp(prompt, 1);
  can_jump = 1;
  for (;;) sleep(1);
}

// A timer that keeps going off does not hide a deadlock.
void ticking(void) {
  static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  signal(SIGALRM, set_flag);
  setitimer(ITIMER_REAL, &(struct itimerval){{1, 0}, {1, 0}}, NULL);
  while (!low) pause();
  pthread_mutex_lock(&mutex);
  UNLESS_FIXED(pthread_mutex_lock(&mutex));
}

void short_sleep(void) {
  signal(SIGINT, set_flag);
  struct timespec left = {1, 0};
  IF_FIXED(while (nanosleep(&left, &left) != 0) assert(errno == EINTR));
  UNLESS_FIXED(assert(sleep(1) == 0));
}

static void* spin(void* unused) {
  while (!low) {
  }
  return unused;
}

// A wait for a signal is no hang, and hides none.
void beside_a_waiter(void) {
  const sigset_t set = mask(SIG_BLOCK, SIGTERM);
  start(spin);
  IF_FIXED(low = 1);
  int number;
  sigwait(&set, &number);
}

void stale_handle(void) {
  const pthread_t thread = start(idle);
  pthread_join(thread, NULL);
  pthread_kill(thread, 0);
}

static void pass_on(int number) {
  signal(number, SIG_DFL);
  raise(number);
}

void passed_on(void) { signal(SIGTERM, pass_on); }

void endless_nesting(void) {
  sigaction(SIGINT, &(struct sigaction){.sa_handler = set_flag, .sa_flags = SA_NODEFER}, NULL);
}

void watchdog(void) {
  alarm(60);
  pthread_join(start(idle), NULL);
}

int main(void) { CASE(); }
