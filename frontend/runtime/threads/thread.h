// What POSIX threads and C11 threads share.
#pragma once

#include "library.h"

#include <pthread.h>

// False only in the thread that runs `main`.
extern _Thread_local _Bool __druba_is_spawned;

// The signals that this thread blocks. A new thread starts with those of its creator.
extern _Thread_local uint64_t __druba_signal_mask;

// Work for the end of this thread, set by the feature that needs it. A thread that uses neither ends with no
// shared access, and a program that uses neither does not link them.
extern _Thread_local void (*__druba_run_cleanup_handlers)(void);
extern _Thread_local void (*__druba_run_key_destructors)(void);

INLINE pthread_t own_handle(void) {
  __druba_simplified(DRUBA_FRESH_HANDLES);
  return __druba_self();
}

INLINE int are_one_thread(pthread_t first, pthread_t second) {
  __druba_simplified(DRUBA_FRESH_HANDLES);
  return first == second;
}

// The handle is stored before the thread starts, as in glibc.
INLINE void thread_create(pthread_t* thread, void (*start)(void*, void*, uint64_t), void* function,
                          void* argument, int detached) {
  const uintptr_t handle = __druba_new_handle(function, argument);
  *thread = handle;
  __druba_spawn(handle, start, function, argument, detached, __druba_signal_mask);
}

// What a start routine does first.
INLINE void thread_begin(uint64_t signal_mask) {
  __druba_is_spawned = 1;
  __druba_signal_mask = signal_mask;
}

// The thread's function has returned `result`.
INLINE _Noreturn void thread_return(void* result) {
  if (__druba_run_key_destructors) __druba_run_key_destructors();
  __druba_finish(result);
}

// The main thread is about to end and leave the process running.
void __druba_outlive_main(void);

INLINE _Noreturn void thread_exit(void* result) {
  if (__druba_run_cleanup_handlers) __druba_run_cleanup_handlers();
  if (!__druba_is_spawned) __druba_outlive_main();
  thread_return(result);
}

// Whether the attributes, which must be initialised, ask for a detached thread.
int __druba_starts_detached(const pthread_attr_t* attributes);

int __druba_key_create(pthread_key_t* key, void (*destructor)(void*));
int __druba_key_delete(pthread_key_t key);
void* __druba_key_get(pthread_key_t key);
int __druba_key_set(pthread_key_t key, const void* value);

void __druba_cleanup_push(void (*routine)(void*), void* argument);
void __druba_cleanup_pop(int execute);

void __druba_once(pthread_once_t* once, void (*function)(void));
