// What a program can ask about its process and machine.
#include "library.h"

#include <stdarg.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/sysinfo.h>
#include <unistd.h>

enum { kMostProcessors = 4, kPageSize = 4096, kCacheLineSize = 64, kTicksPerSecond = 100 };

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

int pause(void) {
  __druba_simplified(DRUBA_NO_SIGNALS);
  for (;;) {
  }
}

INLINE char* find_variable(const char* name) {
  __druba_simplified(DRUBA_EMPTY_ENVIRONMENT);
  __druba_string_length(name, SIZE_MAX);
  return NULL;
}

char* getenv(const char* name) { return find_variable(name); }

char* secure_getenv(const char* name) { return find_variable(name); }

int prctl(int option, ...) {
  if (option != PR_SET_NAME) __druba_unsupported("prctl, other than PR_SET_NAME");
  va_list arguments;
  va_start(arguments, option);
  __druba_string_length(va_arg(arguments, const char*), kLongestThreadName);
  va_end(arguments);
  return 0;
}
