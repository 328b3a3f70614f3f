// alarm, and the interval timer that it shares. Time is not modelled, so a timer that is set may go off at
// any moment, and in the end does. It is a thread of its own, which lives only while it has a signal to send.
#include "signals/signals.h"

#include <sys/time.h>
#include <unistd.h>

enum { kMicrosecondsPerSecond = 1000000 };

// Read and changed only in a section on the mail.
static struct {
  struct itimerval setting;
  _Bool is_set;
  _Bool has_thread;
} timer;

INLINE int is_zero(const struct timeval* time) { return time->tv_sec == 0 && time->tv_usec == 0; }

// One that would only end the process is a watchdog, and is left alone.
static int is_due(void) {
  if (!timer.is_set) return 0;
  if (HAS_ALARM && SENDS_SIGNALS &&
      (__druba_actions[SIGALRM].handler != SIG_DFL ||
       !(__druba_unblocked_signals(kNobody) & BIT_OF(SIGALRM)))) {
    return 1;
  }
  __druba_simplified(DRUBA_WATCHDOG);
  return 0;
}

// Tells whether the thread goes on.
static int go_off(void) {
  begin_mail();
  if (is_due()) {
    __druba_remark("goes off, and sends SIGALRM", NULL);
    timer.setting.it_value = timer.setting.it_interval;
    timer.is_set = !is_zero(&timer.setting.it_value);
    __druba_post_signal((struct post){.recipient = kProcess, .code = SI_KERNEL, .number = SIGALRM});
  }
  const int goes_on = timer.has_thread = is_due();
  __druba_sync_end();
  return goes_on;
}

// Its name is that of the thread. The loop is meant to run for ever.
static void alarm_timer(UNUSED void* function, UNUSED void* argument, UNUSED uint64_t inherited) {
  for (;;) {
    if (!go_off()) __druba_finish(NULL);
  }
}

// Ends the section.
static void start_thread_if_due(void) {
  const int starts = is_due() && !timer.has_thread;
  if (starts) timer.has_thread = 1;
  __druba_sync_end();
  if (starts)
    __druba_spawn(__druba_new_handle((void*)alarm_timer, NULL), alarm_timer, (void*)alarm_timer, NULL, 1, 0);
}

void __druba_wake_timer(void) {
  begin_mail();
  start_thread_if_due();
}

// Gives the former setting in `old`, if that is not null, and takes the new one if that is not.
static void exchange_timer(const struct itimerval* setting, struct itimerval* old) {
  begin_mail();
  if (old) *old = timer.setting;
  if (old && timer.is_set) {
    __druba_simplified(DRUBA_TIME_LEFT);
    if (__druba_choose(2)) old->it_value = (struct timeval){0, 1};
  }
  if (setting) {
    timer.is_set = !is_zero(&setting->it_value);
    timer.setting = timer.is_set ? *setting : (struct itimerval){0};
  }
  start_thread_if_due();
}

// What is left of less than a second counts as one.
unsigned alarm(unsigned seconds) {
  __druba_note_alarm();
  struct itimerval old;
  exchange_timer(&(struct itimerval){.it_value.tv_sec = (time_t)seconds}, &old);
  const struct timeval left = old.it_value;
  return (unsigned)left.tv_sec +
         (left.tv_usec >= kMicrosecondsPerSecond / 2 || (left.tv_sec == 0 && left.tv_usec != 0));
}

INLINE int is_valid_interval(const struct timeval* time) {
  return time->tv_sec >= 0 && (unsigned long)time->tv_usec < kMicrosecondsPerSecond;
}

static int use_timer(int which, const struct itimerval* setting, struct itimerval* old) {
  __druba_note_alarm();
  if (which == ITIMER_VIRTUAL || which == ITIMER_PROF) __druba_unsupported("timers of CPU time");
  if (which != ITIMER_REAL) return status_with_errno(EINVAL);
  struct itimerval former;
  exchange_timer(setting, old ? &former : NULL);
  if (old) *old = former;
  return 0;
}

int getitimer(__itimer_which_t which, struct itimerval* old) { return use_timer(which, NULL, old); }

int setitimer(__itimer_which_t which, const struct itimerval* setting, struct itimerval* old) {
  const struct itimerval copy = setting ? *setting : (struct itimerval){0};
  if (!is_valid_interval(&copy.it_value) || !is_valid_interval(&copy.it_interval))
    return status_with_errno(EINVAL);
  return use_timer(which, &copy, old);
}
