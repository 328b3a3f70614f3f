// What every file of the runtime library includes first.
//
// A user's definition replaces a model of the same name, so one model never calls another by its public
// name. Shared code is inline, or has a name that starts with __druba_.
#pragma once

#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
// Keeps glibc's headers from defining functions and macros that the models define.
#ifndef __NO_INLINE__
#define __NO_INLINE__ 1
#endif
#define __NO_CTYPE 1

#include <errno.h>
#include <time.h>

#include "primitives.h"
#include "usage.h"

// Inlining folds the constant arguments that select a variant, and keeps frames out of the state.
#define INLINE static inline __attribute__((always_inline, unused))
#define UNUSED __attribute__((unused))

extern _Thread_local int __druba_errno;

// How most calls outside pthreads report `error`, which may be zero.
INLINE int status_with_errno(int error) {
  if (error == 0) return 0;
  __druba_errno = error;
  return -1;
}

// Returns if misuse is not checked. The caller then goes on as glibc does.
INLINE void misuse(const char* text) {
  if (__druba_checks(DRUBA_MISUSE)) __druba_fail(DRUBA_MISUSE, text, NULL);
}

// For misuse after which glibc may do more than the caller goes on to do.
INLINE void inexact_misuse(const char* text) {
  misuse(text);
  __druba_simplified(DRUBA_AFTER_MISUSE);
}

// For an object whose state is none that the model gives it. Unless `is_zero`, the caller must zero it.
INLINE void use_before_initialisation(const char* text, int is_zero) {
  misuse(text);
  if (!is_zero) __druba_simplified(DRUBA_ZEROED_OBJECTS);
}

INLINE int is_known_as(unsigned value, unsigned expected) {
  return __druba_defined(value) && value == expected;
}

INLINE int overlap(const void* first, size_t first_size, const void* second, size_t second_size) {
  return first_size != 0 && second_size != 0 &&
         ((uintptr_t)first - (uintptr_t)second < second_size ||
          (uintptr_t)second - (uintptr_t)first < first_size);
}

// A call writes to memory that it also reads through a `restrict` pointer.
INLINE void report_overlap(const char* text) {
  if (__druba_checks(DRUBA_MEMORY)) __druba_fail(DRUBA_MEMORY, text, NULL);
  __druba_simplified(DRUBA_OVERLAP);
}

// A trace of the first revision may lead past this to another fault.
INLINE void forbid_overlap(const void* written, size_t written_size, const void* read, size_t read_size,
                           const char* text) {
  if (overlap(written, written_size, read, read_size) && !__druba_replays_first_revision())
    report_overlap(text);
}

#define COPY_COMPLAINT "copy between overlapping ranges"

enum {
  kNanosecondsPerSecond = 1000000000,
  kSmallestStack = 16384,
  kLongestThreadName = 15,
  kProcessId = 1000,
  kPageSize = 4096
};
enum { kLowestPriority = 1, kHighestPriority = 99 };  // Of the real-time policies.

INLINE int is_valid_time(const struct timespec* time) {
  return (unsigned long)time->tv_nsec < kNanosecondsPerSecond;
}

INLINE int is_valid_duration(const struct timespec* time) { return time->tv_sec >= 0 && is_valid_time(time); }

INLINE int is_deadline_clock(clockid_t clock) { return clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC; }

// Any second is valid, but it is read too, as that may race.
INLINE int is_valid_deadline(clockid_t clock, const struct timespec* deadline) {
  if (!is_deadline_clock(clock)) return 0;
  const int valid = is_valid_time(deadline);
  if (!__druba_replays_first_revision()) (void)*(const volatile time_t*)&deadline->tv_sec;
  return valid;
}

// A timed call never blocks: to wait and then succeed is the same as to be scheduled later. This is its
// error, if it looks at the deadline only once it has to wait. A time before 1970 has passed, valid or not.
INLINE int timeout_error(clockid_t clock, const struct timespec* deadline) {
  if (is_valid_deadline(clock, deadline)) return ETIMEDOUT;
  return !__druba_replays_first_revision() && deadline->tv_sec < 0 ? ETIMEDOUT : EINVAL;
}

// A timed lock with a null deadline waits for ever. On i386, glibc reads through the pointer all the same.
INLINE int is_no_deadline(const struct timespec* deadline) { return sizeof(time_t) == 8 && !deadline; }

// Given in place of the error that an operation returns if it cannot go on at once.
enum { kBlock = 0 };

// Whether the allocation that a call is about to make fails.
INLINE int lacks_memory(void) {
  if (!__druba_injects(DRUBA_INJECT_ALLOC)) {
    __druba_simplified(DRUBA_ALLOCATION);
    return 0;
  }
  if (!__druba_inject(DRUBA_INJECT_ALLOC)) return 0;
  __druba_remark("runs out of memory", NULL);
  return 1;
}

// For -inject=reuse. The first gives null, unless it hands out a freed address.
void* __druba_reuse_block(size_t size, int zeroed);
void __druba_keep_for_reuse(void* block);

// For the blocks that the program gets to see.
INLINE void* heap_block(size_t size, int zeroed) {
  void* block = __druba_injects(DRUBA_INJECT_REUSE) ? __druba_reuse_block(size, zeroed) : NULL;
  return block ? block : __druba_allocate(size, zeroed);
}

INLINE void free_block(void* block) {
  __druba_free(block);
  if (__druba_injects(DRUBA_INJECT_REUSE)) {
    __druba_keep_for_reuse(block);
  } else {
    __druba_simplified(DRUBA_FRESH_ADDRESSES);
  }
}

// The front end lowers Clang's memory intrinsics to these. Both addresses are multiples of `align`.
void __druba_copy(void* to, const void* from, size_t size, size_t align);
void __druba_move(void* to, const void* from, size_t size, size_t align);
void __druba_fill(void* to, int byte, size_t size, size_t align);

size_t __druba_string_length(const char* text, size_t limit);

// A null argument for %s is a memory fault. If those are not checked, it is printed as glibc does.
INLINE const char* printable(const char* text) {
  return __druba_checks(DRUBA_MEMORY) || text ? text : "(null)";
}

// Reads the argument of a %s whose output is dropped.
void __druba_read_string(const char* text);

#define CHANGES_ENVIRONMENT (USES(setenv) || USES(putenv))
// As getenv.
char* __druba_find_variable(const char* name);

// Reports a block that came from mmap.
void __druba_forbid_mapping(const void* block);

// The process dies of a signal, and so has a status other than 0 too.
INLINE _Noreturn void abort_with(const char* text, const char* detail) {
  const int is_exit = !__druba_checks(DRUBA_ASSERTION) && __druba_checks(DRUBA_EXIT);
  __druba_fail(is_exit ? DRUBA_EXIT : DRUBA_ASSERTION, text, detail);
}

// As exit.
_Noreturn void __druba_exit(int status);
// Zero in the main thread. The others are numbered from 1 as they first ask.
unsigned __druba_thread_number(void);

INLINE pid_t thread_id(void) {
  __druba_simplified(DRUBA_PROCESS_IDS);
  return kProcessId + (pid_t)__druba_thread_number();
}
