// What a program can ask about its process and machine.
#include "threads/thread.h"

#include <bits/posix1_lim.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/sysinfo.h>
#include <unistd.h>

enum { kMostProcessors = 4, kCacheLineSize = 64, kTicksPerSecond = 100, kNoLimit = -1 };

// Each count is tried, and stays the same for the rest of the run.
static int processors(void) {
  static int count;
  __druba_simplified(DRUBA_PROCESSORS);
  __druba_sync_begin(&count);
  if (count == 0) count = 1 + (int)__druba_choose(kMostProcessors);
  const int result = count;
  __druba_sync_end();
  return result;
}

long sysconf(int name) {
  switch (name) {
    case _SC_NPROCESSORS_CONF:
    case _SC_NPROCESSORS_ONLN: return processors();
    case _SC_PAGESIZE: return kPageSize;
    case _SC_LEVEL1_DCACHE_LINESIZE: return kCacheLineSize;
    case _SC_CLK_TCK: return kTicksPerSecond;
    case _SC_THREAD_STACK_MIN: return kSmallestStack;
    case _SC_THREAD_KEYS_MAX: return PTHREAD_KEYS_MAX;
    case _SC_THREAD_DESTRUCTOR_ITERATIONS: return PTHREAD_DESTRUCTOR_ITERATIONS;
    case _SC_SEM_VALUE_MAX: return SEM_VALUE_MAX;
    case _SC_SEM_NSEMS_MAX:
    case _SC_THREAD_THREADS_MAX: return kNoLimit;
    case _SC_BARRIERS:
    case _SC_CLOCK_SELECTION:
    case _SC_CPUTIME:
    case _SC_MAPPED_FILES:
    case _SC_MONOTONIC_CLOCK:
    case _SC_PRIORITY_SCHEDULING:
    case _SC_READER_WRITER_LOCKS:
    case _SC_REALTIME_SIGNALS:
    case _SC_SEMAPHORES:
    case _SC_SHARED_MEMORY_OBJECTS:
    case _SC_SPIN_LOCKS:
    case _SC_THREAD_ATTR_STACKADDR:
    case _SC_THREAD_ATTR_STACKSIZE:
    case _SC_THREAD_CPUTIME:
    case _SC_THREAD_PRIO_INHERIT:
    case _SC_THREAD_PRIO_PROTECT:
    case _SC_THREAD_PRIORITY_SCHEDULING:
    case _SC_THREAD_PROCESS_SHARED:
    case _SC_THREAD_SAFE_FUNCTIONS:
    case _SC_THREADS:
    case _SC_TIMEOUTS:
    case _SC_TIMERS:
    case _SC_VERSION: return _POSIX_VERSION;
    default: __druba_unsupported("this name for sysconf");
  }
}

// What PTHREAD_STACK_MIN expands to under _GNU_SOURCE.
long __sysconf(int name) {
  if (name != _SC_THREAD_STACK_MIN) __druba_unsupported("this name for sysconf");
  return kSmallestStack;
}

int get_nprocs(void) { return processors(); }

int get_nprocs_conf(void) { return processors(); }

int getpagesize(void) { return kPageSize; }

pid_t getpid(void) {
  __druba_simplified(DRUBA_PROCESS_IDS);
  return kProcessId;
}

pid_t gettid(void) { return thread_id(); }

// No run gets past a fork, so no handler is ever called.
int pthread_atfork(UNUSED void (*prepare)(void), UNUSED void (*parent)(void), UNUSED void (*child)(void)) {
  return 0;
}

int prctl(int option, ...) {
  if (option != PR_SET_NAME) __druba_unsupported("prctl, other than PR_SET_NAME");
  va_list arguments;
  va_start(arguments, option);
  const char* name = va_arg(arguments, const char*);
  const size_t length = __druba_string_length(name, kLongestThreadName);
  if (USES(pthread_getname_np)) __druba_name_thread(1, 0, name, length);
  va_end(arguments);
  return 0;
}
