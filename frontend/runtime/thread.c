// The lives of POSIX threads.
#include "thread.h"

_Thread_local _Bool __druba_is_spawned;
_Thread_local void (*__druba_run_cleanup_handlers)(void);
_Thread_local void (*__druba_run_key_destructors)(void);

typedef void* (*thread_function)(void*);

static void start_thread(void* function, void* argument, UNUSED uint64_t inherited) {
  __druba_is_spawned = 1;
  thread_return(((thread_function)function)(argument));
}

int pthread_create(pthread_t* thread, const pthread_attr_t* attributes, thread_function function,
                   void* argument) {
  const int detached = attributes && __druba_starts_detached(attributes);
  thread_create(thread, start_thread, (void*)function, argument, detached);
  return 0;
}

INLINE int join(pthread_t thread, void** result, int optional) {
  void* value = __druba_join(thread, optional);
  if (result) *result = value;
  return 0;
}

// No program can tell that a thread has quite ended except by joining it, so this may always fail.
INLINE int join_or_fail(pthread_t thread, void** result, int error) {
  return __druba_choose(2) ? error : join(thread, result, 1);
}

INLINE int join_until(pthread_t thread, void** result, clockid_t clock, const struct timespec* deadline) {
  return deadline ? join_or_fail(thread, result, timeout_error(clock, deadline)) : join(thread, result, 0);
}

int pthread_join(pthread_t thread, void** result) { return join(thread, result, 0); }

int pthread_tryjoin_np(pthread_t thread, void** result) { return join_or_fail(thread, result, EBUSY); }

int pthread_timedjoin_np(pthread_t thread, void** result, const struct timespec* deadline) {
  return join_until(thread, result, CLOCK_REALTIME, deadline);
}

int pthread_clockjoin_np(pthread_t thread, void** result, clockid_t clock, const struct timespec* deadline) {
  return join_until(thread, result, clock, deadline);
}

int pthread_detach(pthread_t thread) {
  __druba_detach(thread);
  return 0;
}

pthread_t pthread_self(void) { return __druba_self(); }

int pthread_equal(pthread_t first, pthread_t second) { return first == second; }

void pthread_exit(void* result) { thread_exit(result); }

unsigned __druba_thread_number(void) {
  static _Atomic unsigned numbered;
  static _Thread_local unsigned number;
  if (__druba_is_spawned && number == 0) number = ++numbered;
  return number;
}

// What runs in place of `main` for -entry. A count of zero creates threads for ever.
void __druba_run_threads(thread_function function, unsigned count) {
  if (count == 0) {
    for (pthread_t thread;;) thread_create(&thread, start_thread, (void*)function, NULL, 0);
  }
  pthread_t threads[count];
  for (unsigned i = 0; i < count; i++) thread_create(&threads[i], start_thread, (void*)function, NULL, 0);
  for (unsigned i = 0; i < count; i++) __druba_join(threads[i], 0);
}
