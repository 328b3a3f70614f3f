// Cleanup handlers and cancellation.
//
// glibc's pthread_cleanup_push keeps the handler in the caller's frame and reaches it by longjmp, which has
// no model. That is exact until a thread exits between a push and its pop.
#include "thread.h"

static _Thread_local unsigned pushed;
static _Thread_local int cancel_state = PTHREAD_CANCEL_ENABLE;
static _Thread_local int cancel_type = PTHREAD_CANCEL_DEFERRED;

static void refuse_pending_handlers(void) {
  if (pushed != 0) __druba_unsupported("pthread_exit between pthread_cleanup_push and pthread_cleanup_pop");
}

void __cleanup_fct_attribute __pthread_register_cancel(UNUSED __pthread_unwind_buf_t* buffer) {
  pushed++;
  __druba_run_cleanup_handlers = refuse_pending_handlers;
}

void __cleanup_fct_attribute __pthread_unregister_cancel(UNUSED __pthread_unwind_buf_t* buffer) { pushed--; }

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
