// Clocks are inputs, and sleeps take no time: any thread may be held up for any time anyway.
#include "signals/interruptions.h"

#include <pthread.h>
#include <sched.h>
#include <sys/time.h>
#include <unistd.h>

// The calendar runs from 2001 to 2035, which leaves years to add before a 32-bit time_t overflows.
enum { kEarliestSecond = 1000000000, kReadingBits = 30, kMicrosecondsPerSecond = 1000000 };
enum { kNanosecondsPerTick = 4000000, kOvertime = 1 << 26 };

INLINE long any_reading(void) {
  __druba_simplified(DRUBA_CLOCKS);
  return (long)__druba_input(kReadingBits, 0);
}

// A deadline that lies past the end of the range still comes, so to wait for it is no hang.
INLINE long any_time(void) { return any_reading() + (__druba_checks(DRUBA_LATER_ON) ? kOvertime : 0); }

// Clamped, not assumed, so that every value which the search tries gives a run.
INLINE long any_below(long limit) {
  const long value = any_reading();
  return value < limit ? value : limit - 1;
}

INLINE time_t any_calendar_second(void) { return kEarliestSecond + any_time(); }

INLINE void read_calendar(struct timespec* now) {
  now->tv_sec = any_calendar_second();
  now->tv_nsec = any_below(kNanosecondsPerSecond);
}

// `last` is the clock's latest reading in any thread.
INLINE void read_monotonic(struct timespec* last, struct timespec* now) {
  __druba_sync_begin(last);
  time_t seconds = any_time();
  long nanoseconds = any_below(kNanosecondsPerSecond);
  const int earlier = (seconds < last->tv_sec) | ((seconds == last->tv_sec) & (nanoseconds < last->tv_nsec));
  if (earlier) {
    seconds = last->tv_sec;
    nanoseconds = last->tv_nsec;
  }
  last->tv_sec = seconds;
  last->tv_nsec = nanoseconds;
  __druba_sync_end();
  now->tv_sec = seconds;
  now->tv_nsec = nanoseconds;
}

// Linux has more clocks: for alarms, for atomic time, and, below zero, for other threads and processes.
INLINE int is_clock(clockid_t clock) {
  if (clock < 0 || (clock > CLOCK_BOOTTIME && clock <= CLOCK_TAI)) {
    __druba_unsupported("a clock other than the calendar, monotonic and CPU clocks");
  }
  return clock <= CLOCK_BOOTTIME;
}

INLINE int is_coarse(clockid_t clock) {
  return clock == CLOCK_REALTIME_COARSE || clock == CLOCK_MONOTONIC_COARSE;
}

// Linux puts the complement of the id above three bits for the sort of clock.
enum { kOfProcess = 2, kOfThread = 6 };

INLINE clockid_t cpu_clock(pid_t id, int sort) { return (clockid_t)(~(unsigned)id << 3 | (unsigned)sort); }

// The constant for a clock of the caller's own process or thread.
static clockid_t plain_clock(clockid_t clock) {
  if (clock == cpu_clock(0, kOfProcess) || clock == cpu_clock(kProcessId, kOfProcess))
    return CLOCK_PROCESS_CPUTIME_ID;
  return clock < 0 && clock == cpu_clock(thread_id(), kOfThread) ? CLOCK_THREAD_CPUTIME_ID : clock;
}

int clock_gettime(clockid_t clock, struct timespec* now) {
  static struct timespec last_readings[CLOCK_BOOTTIME + 1];
  static _Thread_local struct timespec last_thread_reading;
  if (USES(clock_getcpuclockid) || USES(pthread_getcpuclockid)) clock = plain_clock(clock);
  if (!is_clock(clock)) return status_with_errno(EINVAL);
  if (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE) {
    read_calendar(now);
  } else {
    read_monotonic(clock == CLOCK_THREAD_CPUTIME_ID ? &last_thread_reading : &last_readings[clock], now);
  }
  return 0;
}

int clock_getres(clockid_t clock, struct timespec* resolution) {
  if (!is_clock(clock)) return status_with_errno(EINVAL);
  if (resolution) {
    __druba_simplified(DRUBA_CLOCK_RESOLUTION);
    resolution->tv_sec = 0;
    resolution->tv_nsec = is_coarse(clock) ? kNanosecondsPerTick : 1;
  }
  return 0;
}

int clock_getcpuclockid(pid_t process, clockid_t* clock) {
  if (process != 0 && process != kProcessId) __druba_unsupported("other processes, so none of their clocks");
  *clock = cpu_clock(process, kOfProcess);
  return 0;
}

int pthread_getcpuclockid(pthread_t thread, clockid_t* clock) {
  if (thread != __druba_self()) __druba_unsupported("the CPU clock of another thread");
  *clock = cpu_clock(thread_id(), kOfThread);
  return 0;
}

int timespec_get(struct timespec* now, int base) {
  if (base != TIME_UTC) return 0;
  read_calendar(now);
  return base;
}

int gettimeofday(struct timeval* now, void* zone) {
  struct timeval* const wanted = now;  // The header says that it is never null, but Linux allows that.
  if (wanted) {
    wanted->tv_sec = any_calendar_second();
    wanted->tv_usec = any_below(kMicrosecondsPerSecond);
  }
  if (zone) __druba_fill(zone, 0, sizeof(struct timezone), _Alignof(struct timezone));
  return 0;
}

time_t time(time_t* copy) {
  const time_t now = any_calendar_second();
  if (copy) *copy = now;
  return now;
}

clock_t clock(void) {
  static clock_t last;
  __druba_sync_begin(&last);
  const clock_t reading = any_time();
  const clock_t now = reading < last ? last : reading;
  last = now;
  __druba_sync_end();
  return now;
}

double difftime(time_t end, time_t start) { return (double)((long long)end - start); }

unsigned sleep(unsigned seconds) {
  if (!HAS_DISTURBANCES || !is_sleep_interrupted()) return 0;
  const unsigned left = __druba_has_time_left() ? seconds : 0;
  __druba_errno = EINTR;
  return left;
}

int usleep(UNUSED useconds_t microseconds) {
  return HAS_DISTURBANCES && is_sleep_interrupted() ? status_with_errno(EINTR) : 0;
}

int nanosleep(const struct timespec* duration, struct timespec* remaining) {
  if (!is_valid_duration(duration)) return status_with_errno(EINVAL);
  return status_with_errno(is_interrupted_with_rest(duration, remaining) ? EINTR : 0);
}

int clock_nanosleep(clockid_t clock, int flags, const struct timespec* time, struct timespec* remaining) {
  if (!is_clock(clock) || clock == CLOCK_THREAD_CPUTIME_ID) return EINVAL;
  if (is_coarse(clock) || clock == CLOCK_MONOTONIC_RAW) return ENOTSUP;
  if (!is_valid_duration(time)) return EINVAL;
  return is_interrupted_with_rest(time, flags & TIMER_ABSTIME ? NULL : remaining) ? EINTR : 0;
}

int sched_yield(void) { return 0; }
