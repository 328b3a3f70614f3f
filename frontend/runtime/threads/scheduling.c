// The policies, priorities, processors and names of running threads. They are only remembered: every
// schedule is checked whatever they are.
#include "threads/thread.h"

#include <unistd.h>

INLINE int is_policy(int policy) {
  return is_real_time(policy) || policy == SCHED_OTHER || policy == SCHED_BATCH || policy == SCHED_IDLE;
}

INLINE int priority_limit(int policy, int if_real_time) {
  if (!is_policy(policy) && policy != SCHED_DEADLINE) return status_with_errno(EINVAL);
  return is_real_time(policy) ? if_real_time : 0;
}

int sched_get_priority_min(int policy) { return priority_limit(policy, kLowestPriority); }

int sched_get_priority_max(int policy) { return priority_limit(policy, kHighestPriority); }

enum { kSamePolicy = -1 };

// Ends the section of the record.
static int reschedule(struct thread_record* record, int policy, int priority) {
  if (record && policy == kSamePolicy) policy = record->settings.scheduling.policy;
  if (policy != kSamePolicy && (policy & SCHED_RESET_ON_FORK))
    __druba_unsupported("SCHED_RESET_ON_FORK in a program that reads priorities");
  const int error = !record ? ESRCH : suits(priority, policy) ? 0 : EINVAL;
  if (error == 0) record->settings.scheduling = (struct scheduling){policy, priority};
  __druba_sync_end();
  return granted_unless(error);
}

INLINE int is_request(int policy, int priority) {
  policy &= ~SCHED_RESET_ON_FORK;
  return is_policy(policy) && suits(priority, policy);
}

int pthread_setschedparam(pthread_t thread, int policy, const struct sched_param* parameters) {
  __druba_simplified(DRUBA_UNCHECKED_HANDLE);
  if (!is_policy(policy & ~SCHED_RESET_ON_FORK)) return granted_unless(EINVAL);
  if (__druba_replays_first_revision()) return granted_unless(0);
  const int priority = parameters->sched_priority;
  if (KEEPS_RECORDS) return reschedule(__druba_begin_record(thread), policy, priority);
  return granted_unless(is_request(policy, priority) ? 0 : EINVAL);
}

int pthread_setschedprio(pthread_t thread, int priority) {
  return reschedule(__druba_begin_record(thread), kSamePolicy, priority);
}

int pthread_getschedparam(pthread_t thread, int* policy, struct sched_param* parameters) {
  const struct thread_record* record = __druba_begin_record(thread);
  const struct scheduling scheduling = record ? record->settings.scheduling : (struct scheduling){0, 0};
  __druba_sync_end();
  if (!record) return ESRCH;
  *policy = scheduling.policy;
  parameters->sched_priority = scheduling.priority;
  return granted_unless(0);
}

// On Linux these act on one thread, and the id of the process means the main one.
static void require_own(pid_t id) {
  if (id != 0 && id != thread_id()) __druba_unsupported("the scheduling of another thread, named by its id");
}

int sched_setscheduler(pid_t id, int policy, const struct sched_param* parameters) {
  if (id < 0 || !parameters) return status_with_errno(EINVAL);
  require_own(id);
  const int priority = parameters->sched_priority;
  if (!is_request(policy, priority)) return status_with_errno(EINVAL);
  if (KEEPS_RECORDS) {
    __druba_simplified(DRUBA_CACHED_PRIORITY);
    reschedule(__druba_begin_own_record(), policy, priority);
  }
  return granted_unless(0);
}

int sched_setparam(pid_t id, const struct sched_param* parameters) {
  if (id < 0 || !parameters) return status_with_errno(EINVAL);
  require_own(id);
  const int priority = parameters->sched_priority;
  __druba_simplified(DRUBA_CACHED_PRIORITY);
  return status_with_errno(reschedule(__druba_begin_own_record(), kSamePolicy, priority));
}

INLINE void require_readable(pid_t id) {
  require_own(id);
  __druba_simplified(DRUBA_SCHEDULING);
  if (HAS_CEILINGS) __druba_simplified(DRUBA_CACHED_PRIORITY);
}

int sched_getscheduler(pid_t id) {
  if (id < 0) return status_with_errno(EINVAL);
  require_readable(id);
  return __druba_own_scheduling().policy;
}

int sched_getparam(pid_t id, struct sched_param* parameters) {
  if (id < 0 || !parameters) return status_with_errno(EINVAL);
  require_readable(id);
  parameters->sched_priority = __druba_own_scheduling().priority;
  return 0;
}

int pthread_setaffinity_np(UNUSED pthread_t thread, UNUSED size_t size, UNUSED const cpu_set_t* set) {
  __druba_simplified(DRUBA_UNCHECKED_HANDLE);
  return granted_unless(0);
}

int sched_setaffinity(UNUSED pid_t process, UNUSED size_t size, UNUSED const cpu_set_t* set) {
  return granted_unless(0);
}

static _Atomic int concurrency;

int pthread_setconcurrency(int level) {
  if (level < 0) return EINVAL;
  if (USES(pthread_getconcurrency)) __c11_atomic_store(&concurrency, level, __ATOMIC_RELAXED);
  return 0;
}

int pthread_getconcurrency(void) { return __c11_atomic_load(&concurrency, __ATOMIC_RELAXED); }

int __druba_name_thread(int is_own, pthread_t thread, const char* name, size_t length) {
  char copy[kLongestThreadName + 1] = {0};
  __druba_copy(copy, name, length, 1);
  struct thread_record* record = is_own ? __druba_begin_own_record() : __druba_begin_record(thread);
  if (record) {
    __druba_copy(record->name, copy, sizeof copy, 1);
    record->is_named = 1;
  }
  __druba_sync_end();
  return record ? 0 : ENOENT;
}

int pthread_setname_np(pthread_t thread, const char* name) {
  __druba_simplified(DRUBA_UNCHECKED_HANDLE);
  const size_t length = __druba_string_length(name, SIZE_MAX);
  if (length > kLongestThreadName) return ERANGE;
  if (USES(pthread_getname_np)) return __druba_name_thread(0, thread, name, length);
  return 0;
}

int pthread_getname_np(pthread_t thread, char* name, size_t size) {
  if (size <= kLongestThreadName) return ERANGE;
  char copy[kLongestThreadName + 1];
  const struct thread_record* record = __druba_begin_record(thread);
  if (record && !record->is_named) __druba_unsupported("the name of a thread that was given none");
  if (record) __druba_copy(copy, record->name, sizeof copy, 1);
  __druba_sync_end();
  if (!record) return ENOENT;
  __druba_copy(name, copy, __druba_string_length(copy, sizeof copy) + 1, 1);
  return 0;
}
