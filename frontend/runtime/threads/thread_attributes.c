// Attributes of threads. Only the detach state has an effect: stacks have no fixed size, and every schedule
// is checked whatever the priorities and processors.
#include "threads/thread.h"

#include <sched.h>

struct __attribute__((may_alias)) thread_attributes {
  unsigned tag;
  int detach_state;
  int scope;
  int inheritance;
  int policy;
  int priority;
  size_t stack_size;
  size_t guard_size;
};
_Static_assert(sizeof(struct thread_attributes) <= sizeof(pthread_attr_t), "the model must fit the type");

enum { kTag = 0x7A77A77A, kDefaultStack = 8 << 20, kDefaultGuard = 4096 };
enum { kLowestPriority = 1, kHighestPriority = 99 };  // Of the real-time policies.

static struct thread_attributes* checked(const pthread_attr_t* object) {
  struct thread_attributes* attributes = (struct thread_attributes*)object;
  const unsigned tag = attributes->tag;
  if (is_known_as(tag, kTag)) return attributes;
  // In glibc, destroyed attributes keep their values, and zeroed ones can be used.
  use_before_initialisation("use of thread attributes that are not initialised", is_known_as(tag, 0));
  if (!is_known_as(tag, 0)) *attributes = (struct thread_attributes){0};
  return attributes;
}

int __druba_starts_detached(const pthread_attr_t* object) {
  return checked(object)->detach_state == PTHREAD_CREATE_DETACHED;
}

int pthread_attr_init(pthread_attr_t* object) {
  struct thread_attributes* attributes = (struct thread_attributes*)object;
  attributes->tag = kTag;
  attributes->detach_state = PTHREAD_CREATE_JOINABLE;
  attributes->scope = PTHREAD_SCOPE_SYSTEM;
  attributes->inheritance = PTHREAD_INHERIT_SCHED;
  attributes->policy = SCHED_OTHER;
  attributes->priority = 0;
  attributes->stack_size = kDefaultStack;
  attributes->guard_size = kDefaultGuard;
  return 0;
}

int pthread_attr_destroy(pthread_attr_t* object) {
  checked(object)->tag = 0;
  return 0;
}

// A getter, and a setter that returns `error`, an expression over `value`, unless that is zero.
#define ATTRIBUTE(name, type, field, error)                               \
  int pthread_attr_get##name(const pthread_attr_t* object, type* value) { \
    *value = checked(object)->field;                                      \
    return 0;                                                             \
  }                                                                       \
  int pthread_attr_set##name(pthread_attr_t* object, type value) {        \
    struct thread_attributes* attributes = checked(object);               \
    const int result = (error);                                           \
    if (result == 0) attributes->field = value;                           \
    return result;                                                        \
  }

INLINE int unless_up_to(int value, int greatest) { return value >= 0 && value <= greatest ? 0 : EINVAL; }

// Natively, the system may refuse what the program asks for, here or when it creates the thread.
INLINE int granted_unless(int error) {
  __druba_simplified(DRUBA_SCHEDULING);
  return error;
}

INLINE int stack_size_error(size_t size) {
  __druba_simplified(DRUBA_STACK_SIZE);
  return size < kSmallestStack ? EINVAL : 0;
}

INLINE int is_real_time(int policy) { return policy == SCHED_FIFO || policy == SCHED_RR; }

INLINE int is_policy(int policy) {
  return is_real_time(policy) || policy == SCHED_OTHER || policy == SCHED_BATCH || policy == SCHED_IDLE;
}

INLINE int suits(int priority, int policy) {
  return is_real_time(policy) ? priority >= kLowestPriority && priority <= kHighestPriority : priority == 0;
}

ATTRIBUTE(detachstate, int, detach_state, unless_up_to(value, PTHREAD_CREATE_DETACHED))
ATTRIBUTE(scope, int, scope, value == PTHREAD_SCOPE_PROCESS ? ENOTSUP : unless_up_to(value, 0))
ATTRIBUTE(inheritsched, int, inheritance, granted_unless(unless_up_to(value, PTHREAD_EXPLICIT_SCHED)))
ATTRIBUTE(schedpolicy, int, policy, unless_up_to(value, SCHED_RR))
ATTRIBUTE(stacksize, size_t, stack_size, stack_size_error(value))
ATTRIBUTE(guardsize, size_t, guard_size, 0)

int pthread_attr_getschedparam(const pthread_attr_t* object, struct sched_param* parameters) {
  parameters->sched_priority = checked(object)->priority;
  return 0;
}

int pthread_attr_setschedparam(pthread_attr_t* object, const struct sched_param* parameters) {
  const int priority = parameters->sched_priority;
  struct thread_attributes* attributes = checked(object);
  if (!__druba_replays_first_revision() && !suits(priority, attributes->policy)) return EINVAL;
  attributes->priority = priority;
  return 0;
}

int pthread_attr_setaffinity_np(pthread_attr_t* object, UNUSED size_t size, UNUSED const cpu_set_t* set) {
  checked(object);
  return granted_unless(0);
}

int pthread_setaffinity_np(UNUSED pthread_t thread, UNUSED size_t size, UNUSED const cpu_set_t* set) {
  __druba_simplified(DRUBA_UNCHECKED_HANDLE);
  return granted_unless(0);
}

int sched_setaffinity(UNUSED pid_t process, UNUSED size_t size, UNUSED const cpu_set_t* set) {
  return granted_unless(0);
}

int pthread_setschedparam(UNUSED pthread_t thread, int policy, const struct sched_param* parameters) {
  __druba_simplified(DRUBA_UNCHECKED_HANDLE);
  policy &= ~SCHED_RESET_ON_FORK;
  const int valid =
      is_policy(policy) && (__druba_replays_first_revision() || suits(parameters->sched_priority, policy));
  return granted_unless(valid ? 0 : EINVAL);
}

int pthread_setconcurrency(int level) { return level < 0 ? EINVAL : 0; }

INLINE int priority_limit(int policy, int if_real_time) {
  if (!is_policy(policy) && policy != SCHED_DEADLINE) return status_with_errno(EINVAL);
  return is_real_time(policy) ? if_real_time : 0;
}

int sched_get_priority_min(int policy) { return priority_limit(policy, kLowestPriority); }

int sched_get_priority_max(int policy) { return priority_limit(policy, kHighestPriority); }

int pthread_setname_np(UNUSED pthread_t thread, const char* name) {
  __druba_simplified(DRUBA_UNCHECKED_HANDLE);
  return __druba_string_length(name, SIZE_MAX) > kLongestThreadName ? ERANGE : 0;
}
