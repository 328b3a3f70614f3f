// Cleanup handlers.
//
// include/pthread.h sends pushes and pops here. A file that was preprocessed elsewhere has glibc's own, which
// keep the handler in the caller's frame and unwind to it. That has no model, so they are exact only until a
// thread exits between a push and its pop.
#include "threads/thread.h"

enum { kMaxCleanups = 16 };

static _Thread_local struct {
  void (*routine)(void*);
  void* argument;
} cleanups[kMaxCleanups];
static _Thread_local unsigned cleanup_count;
static _Thread_local unsigned pushed_by_glibc;

void __druba_cleanup_pop(int execute) {
  if (CANCELS) __druba_let_cancellation_in();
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
    __druba_unsupported("pthread_exit or cancellation inside pthread_cleanup_push, in a preprocessed file");
  while (cleanup_count != 0) __druba_cleanup_pop(1);
}

void __druba_cleanup_push(void (*routine)(void*), void* argument) {
  if (CANCELS) __druba_let_cancellation_in();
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
