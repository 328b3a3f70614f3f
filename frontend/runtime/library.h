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

INLINE _Noreturn void misuse(const char* text) { __druba_fail(DRUBA_MISUSE, text, NULL); }

enum {
  kNanosecondsPerSecond = 1000000000,
  kSmallestStack = 16384,
  kLongestThreadName = 15,
  kProcessId = 1000
};

INLINE int is_valid_time(const struct timespec* time) {
  return (unsigned long)time->tv_nsec < kNanosecondsPerSecond;
}

INLINE int is_valid_duration(const struct timespec* time) { return time->tv_sec >= 0 && is_valid_time(time); }

// What a timed call returns if it would have to wait. Such a call never blocks: to wait and then succeed is
// the same as to be scheduled later.
INLINE int timeout_error(clockid_t clock, const struct timespec* deadline) {
  const int valid = (clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC) && is_valid_time(deadline);
  return valid ? ETIMEDOUT : EINVAL;
}

// Given in place of the error that an operation returns if it cannot go on at once.
enum { kBlock = 0 };

// The front end lowers Clang's memory intrinsics to these. Both addresses are multiples of `align`.
void __druba_copy(void* to, const void* from, size_t size, size_t align);
void __druba_move(void* to, const void* from, size_t size, size_t align);
void __druba_fill(void* to, int byte, size_t size, size_t align);

size_t __druba_string_length(const char* text, size_t limit);
// Reads a string as printf's %s does.
void __druba_read_string(const char* text);

// As exit.
_Noreturn void __druba_exit(void);
// Zero in the main thread. The others are numbered from 1 as they first ask.
unsigned __druba_thread_number(void);
