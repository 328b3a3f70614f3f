// What is known of each running thread, kept only for a program that can ask.
#pragma once

#include "threads/mutex_protocols.h"

#include <sched.h>

#define HAS_OWN_STACKS USES(pthread_attr_setstack)
#define KEEPS_RECORDS                                                                                       \
  ((USES(pthread_getschedparam) || USES(pthread_setschedprio) || USES(pthread_getattr_np) ||                \
    USES(pthread_getname_np) || USES(sched_getparam) || USES(sched_getscheduler) || USES(sched_setparam) || \
    HAS_OWN_STACKS || HAS_CEILINGS) &&                                                                      \
   !__druba_replays_first_revision())

enum { kDefaultStack = 8 << 20, kDefaultGuard = 4096 };

struct scheduling {
  int policy;
  int priority;
};

INLINE int is_real_time(int policy) { return policy == SCHED_FIFO || policy == SCHED_RR; }

INLINE int suits(int priority, int policy) {
  return is_real_time(policy) ? priority >= kLowestPriority && priority <= kHighestPriority : priority == 0;
}

struct thread_settings {
  int detach_state;
  int inheritance;
  struct scheduling scheduling;
  size_t stack_size;
  size_t guard_size;
  char* stack_top;  // Null unless the program gives the stack.
};

struct thread_record {
  struct thread_record* next;
  pthread_t thread;  // Zero for the main thread, until it asks for its handle.
  struct thread_settings settings;
  char name[kLongestThreadName + 1];
  _Bool is_named;
};

// Begins a section, whether or not there is a record. There is none for a thread that has ended.
struct thread_record* __druba_begin_record(pthread_t thread);
struct thread_record* __druba_begin_own_record(void);
struct scheduling __druba_own_scheduling(void);

// By the creator, before the thread starts. The first returns the error of pthread_create.
int __druba_record_new_thread(pthread_t thread, const pthread_attr_t* attributes);
void __druba_add_record(pthread_t thread, const struct thread_settings* settings);
void __druba_name_main_record(pthread_t thread);
void __druba_drop_own_record(void);
