// What POSIX threads and C11 threads share.
#pragma once

#include "signals/interruptions.h"
#include "threads/records.h"

// False only in the thread that runs `main`.
extern _Thread_local _Bool __druba_is_spawned;

// Work for the end of this thread, set by the feature that needs it. A thread that uses neither ends with no
// shared access, and a program that uses neither does not link them.
extern _Thread_local void (*__druba_run_cleanup_handlers)(void);
extern _Thread_local void (*__druba_run_key_destructors)(void);

INLINE pthread_t own_handle(void) {
  __druba_simplified(DRUBA_FRESH_HANDLES);
  if (KEEPS_RECORDS && !__druba_is_spawned) __druba_name_main_record(__druba_self());
  if (KEEPS_MAILBOXES && !__druba_is_spawned) __druba_name_main_mailbox(__druba_self());
  return __druba_self();
}

INLINE int are_one_thread(pthread_t first, pthread_t second) {
  __druba_simplified(DRUBA_FRESH_HANDLES);
  return first == second;
}

// Whether the attributes, which must be initialised, ask for a detached thread.
int __druba_starts_detached(const pthread_attr_t* attributes);

INLINE int lacks_threads(void) {
  if (!__druba_inject(DRUBA_INJECT_CREATE)) return 0;
  __druba_remark("fails to create a thread", NULL);
  return 1;
}

// The handle is stored before the thread starts, as in glibc. The attributes may be null.
INLINE int thread_create(pthread_t* thread, void (*start)(void*, void*, uint64_t), void* function,
                         void* argument, const pthread_attr_t* attributes) {
  const int detached = attributes && __druba_starts_detached(attributes);
  const uintptr_t handle = __druba_new_handle(function, argument);
  *thread = handle;
  if (KEEPS_RECORDS) {
    const int error = __druba_record_new_thread(handle, attributes);
    if (error != 0) return error;
  }
  if (KEEPS_MAILBOXES) __druba_open_mailbox(handle);
  if (HANDLERS_INTERRUPT) __druba_update_interrupts();
  __druba_spawn(handle, start, function, argument, detached, __druba_signal_mask);
  return 0;
}

// Around a join that is a cancellation point. As in glibc, it need not act if the other thread has ended.
INLINE void set_joining(int is_joining) {
  if (!CANCELS) return;
  __druba_cancellation.is_joining = is_joining;
  __druba_update_interrupts();
}

INLINE int thread_detach(pthread_t thread) {
  if (USES(pthread_getattr_np)) {
    struct thread_record* record = __druba_begin_record(thread);
    if (record) record->settings.detach_state = PTHREAD_CREATE_DETACHED;
    __druba_sync_end();
  }
  return __druba_detach(thread);
}

// What a start routine does first.
INLINE void thread_begin(uint64_t signal_mask) {
  __druba_is_spawned = 1;
  __druba_signal_mask = signal_mask;
  if (KEEPS_MAILBOXES) __druba_find_own_mailbox();
  if (HANDLERS_INTERRUPT) __druba_update_interrupts();
}

// The threads of one table; see crowds.c.
struct crowd {
  int created, finished;
};
extern _Thread_local struct crowd* __druba_own_crowd;
void __druba_crowd_enter(struct crowd* crowd);

// The thread's function has returned `result`.
INLINE _Noreturn void thread_return(void* result) {
  if (__druba_run_key_destructors) __druba_run_key_destructors();
  if (KEEPS_MAILBOXES) {
    __druba_close_mailbox();
  } else if (HANDLERS_INTERRUPT) {
    __druba_allow_interrupts(NULL);
  }
  if (KEEPS_RECORDS) __druba_drop_own_record();
  if (HAS_ROBUST_MUTEXES) __druba_abandon_robust_mutexes();
  if (USES(__druba_crowd_enter) && __druba_own_crowd) {
    __druba_sync_begin(__druba_own_crowd);
    __druba_own_crowd->finished++;
    __druba_sync_end();
  }
  __druba_finish(result);
}

// The main thread is about to end and leave the process running.
void __druba_outlive_main(void);

INLINE _Noreturn void thread_exit(void* result) {
  if (CANCELS) {
    __druba_let_cancellation_in();
    __druba_cancellation.is_too_late = 1;
    __druba_update_interrupts();
  }
  if (__druba_run_cleanup_handlers) __druba_run_cleanup_handlers();
  if (!__druba_is_spawned) __druba_outlive_main();
  thread_return(result);
}

// Natively, the system may refuse what the program asks for, at once or when it creates the thread.
INLINE int granted_unless(int error) {
  __druba_simplified(DRUBA_SCHEDULING);
  return error;
}

// Of the calling thread if `is_own`. Returns the error of pthread_setname_np.
int __druba_name_thread(int is_own, pthread_t thread, const char* name, size_t length);

int __druba_key_create(pthread_key_t* key, void (*destructor)(void*));
int __druba_key_delete(pthread_key_t key);
void* __druba_key_get(pthread_key_t key);
int __druba_key_set(pthread_key_t key, const void* value);

void __druba_cleanup_push(void (*routine)(void*), void* argument);
void __druba_cleanup_pop(int execute);

void __druba_once(pthread_once_t* once, void (*function)(void));
