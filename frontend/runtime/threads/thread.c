// The lives of POSIX threads.
#include "threads/thread.h"

_Thread_local _Bool __druba_is_spawned;
_Thread_local uint64_t __druba_signal_mask;
_Thread_local void (*__druba_run_cleanup_handlers)(void);
_Thread_local void (*__druba_run_key_destructors)(void);

typedef void* (*thread_function)(void*);

static void start_thread(void* function, void* argument, uint64_t signal_mask) {
  thread_begin(signal_mask);
  thread_return(((thread_function)function)(argument));
}

int pthread_create(pthread_t* thread, const pthread_attr_t* attributes, thread_function function,
                   void* argument) {
  if (lacks_threads()) return EAGAIN;
  return thread_create(thread, start_thread, (void*)function, argument, attributes);
}

enum patience { kWaits, kMayGiveUp, kOnlyTries };

INLINE int join(pthread_t thread, void** result, enum patience patience) {
  if (CANCELS && patience != kOnlyTries) set_joining(1);
  void* value = __druba_join(thread, patience != kWaits);
  const int error = __druba_join_error();
  set_joining(0);
  if (error == 0 && result) *result = value;
  return error;
}

// Some versions of glibc refuse a bad deadline at once, and others wait as if there were none.
INLINE int join_despite(pthread_t thread, void** result, const struct timespec* bad_deadline) {
  const int is_new = !__druba_replays_first_revision();
  const int has_passed = is_new && bad_deadline->tv_sec < 0;
  const unsigned choice = __druba_choose(has_passed ? 3 : 2);
  if (choice == 0) return join(thread, result, has_passed ? kMayGiveUp : kWaits);
  return choice == 1 ? EINVAL : ETIMEDOUT;
}

// No program can tell that a thread has quite ended except by joining it, so a join that need not wait may
// always fail.
INLINE int join_until(pthread_t thread, void** result, clockid_t clock, const struct timespec* deadline) {
  if (!is_deadline_clock(clock) && !__druba_replays_first_revision()) return EINVAL;
  if (!deadline) return join(thread, result, kWaits);
  if (!is_valid_deadline(clock, deadline)) return join_despite(thread, result, deadline);
  if (!__druba_choose(2)) return join(thread, result, kMayGiveUp);
  return thread == __druba_self() ? EDEADLK : ETIMEDOUT;
}

int pthread_join(pthread_t thread, void** result) { return join(thread, result, kWaits); }

int pthread_tryjoin_np(pthread_t thread, void** result) {
  const int error = __druba_choose(2) ? EBUSY : join(thread, result, kOnlyTries);
  return error == EDEADLK || error == ETIMEDOUT ? EBUSY : error;
}

int pthread_timedjoin_np(pthread_t thread, void** result, const struct timespec* deadline) {
  return join_until(thread, result, CLOCK_REALTIME, deadline);
}

int pthread_clockjoin_np(pthread_t thread, void** result, clockid_t clock, const struct timespec* deadline) {
  return join_until(thread, result, clock, deadline);
}

int pthread_detach(pthread_t thread) { return thread_detach(thread); }

pthread_t pthread_self(void) { return own_handle(); }

int pthread_equal(pthread_t first, pthread_t second) { return are_one_thread(first, second); }

void pthread_exit(void* result) { thread_exit(result); }

unsigned __druba_thread_number(void) {
  static unsigned numbered;
  static _Thread_local unsigned number;
  __druba_simplified(DRUBA_DRAINING_CALLS);
  if (__druba_is_spawned && number == 0) number = __atomic_add_fetch(&numbered, 1, __ATOMIC_RELAXED);
  return number;
}

// What runs in place of `main` for -entry. A count of zero creates threads for ever.
void __druba_run_threads(thread_function function, unsigned count) {
  if (count == 0) {
    for (pthread_t thread;;) thread_create(&thread, start_thread, (void*)function, NULL, NULL);
  }
  pthread_t threads[count];
  for (unsigned i = 0; i < count; i++) thread_create(&threads[i], start_thread, (void*)function, NULL, NULL);
  for (unsigned i = 0; i < count; i++) __druba_join(threads[i], 0);
}
