// Cleanup handlers and cancellation.
//
// include/pthread.h sends pushes and pops here. A file that was preprocessed elsewhere has glibc's own, which
// keep the handler in the caller's frame and reach it by longjmp. That has no model, so they are exact only
// until a thread exits between a push and its pop.
#include "threads/thread.h"

enum { kMaxCleanups = 16 };

static _Thread_local struct {
  void (*routine)(void*);
  void* argument;
} cleanups[kMaxCleanups];
static _Thread_local unsigned cleanup_count;
static _Thread_local unsigned pushed_by_glibc;
static _Thread_local int cancel_state = PTHREAD_CANCEL_ENABLE;
static _Thread_local int cancel_type = PTHREAD_CANCEL_DEFERRED;

void __druba_cleanup_pop(int execute) {
  const unsigned top = --cleanup_count;
  void (*const routine)(void*) = cleanups[top].routine;
  void* const argument = cleanups[top].argument;
  cleanups[top].routine = NULL;
  cleanups[top].argument = NULL;
  if (top == 0 && pushed_by_glibc == 0) __druba_run_cleanup_handlers = NULL;  // As if none was ever pushed.
  if (execute) routine(argument);
}

static void run_pending_handlers(void) {
  if (pushed_by_glibc != 0)
    __druba_unsupported("pthread_exit inside pthread_cleanup_push, in a preprocessed file");
  while (cleanup_count != 0) __druba_cleanup_pop(1);
}

void __druba_cleanup_push(void (*routine)(void*), void* argument) {
  if (cleanup_count == kMaxCleanups) __druba_unsupported("more than 16 cleanup handlers in one thread");
  cleanups[cleanup_count].routine = routine;
  cleanups[cleanup_count++].argument = argument;
  __druba_run_cleanup_handlers = run_pending_handlers;
}

void __cleanup_fct_attribute __pthread_register_cancel(UNUSED __pthread_unwind_buf_t* buffer) {
  pushed_by_glibc++;
  __druba_run_cleanup_handlers = run_pending_handlers;
}

void __cleanup_fct_attribute __pthread_unregister_cancel(UNUSED __pthread_unwind_buf_t* buffer) {
  pushed_by_glibc--;
}

// Only longjmp could make these return again, and a run that reaches it ends in UNKNOWN.
int __sigsetjmp(UNUSED struct __jmp_buf_tag buffer[1], UNUSED int save_mask) { return 0; }
int _setjmp(UNUSED struct __jmp_buf_tag buffer[1]) { return 0; }

int pthread_cancel(UNUSED pthread_t thread) { __druba_unsupported("pthread_cancel"); }

// No thread is ever cancelled, so these only remember their settings.
void pthread_testcancel(void) {}

INLINE int exchange_setting(int* setting, int value, int* old) {
  if (value != 0 && value != 1) return EINVAL;
  if (old) *old = *setting;
  *setting = value;
  return 0;
}

int pthread_setcancelstate(int state, int* old) { return exchange_setting(&cancel_state, state, old); }

int pthread_setcanceltype(int type, int* old) { return exchange_setting(&cancel_type, type, old); }
