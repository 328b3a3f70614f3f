// Attributes of threads. Stacks have no fixed size here, and every schedule is checked whatever the
// priorities and processors.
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
  char* stack_top;  // Kept only if the program has a call that uses it.
};
_Static_assert(sizeof(struct thread_attributes) <= sizeof(pthread_attr_t), "the model must fit the type");

enum { kTag = 0x7A77A77A };

#define KEEPS_STACK_TOP (KEEPS_RECORDS || USES(pthread_attr_getstack))
// What pthread_getattr_np gives for a stack that is not the program's.
#define SYSTEM_STACK ((char*)1)

static struct thread_attributes* checked(const pthread_attr_t* object) {
  struct thread_attributes* attributes = (struct thread_attributes*)object;
  const unsigned tag = attributes->tag;
  if (is_known_as(tag, kTag)) return attributes;
  // In glibc, destroyed attributes keep their values, and zeroed ones can be used.
  use_before_initialisation("use of thread attributes that are not initialised", is_known_as(tag, 0));
  if (!is_known_as(tag, 0)) {
    __druba_fill(attributes, 0, offsetof(struct thread_attributes, stack_top),
                 _Alignof(struct thread_attributes));
    if (KEEPS_STACK_TOP) attributes->stack_top = NULL;
  }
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
  if (KEEPS_STACK_TOP) attributes->stack_top = NULL;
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

INLINE int stack_size_error(size_t size) {
  __druba_simplified(DRUBA_STACK_SIZE);
  return size < kSmallestStack ? EINVAL : 0;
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

int pthread_attr_setstack(pthread_attr_t* object, void* stack, size_t size) {
  struct thread_attributes* attributes = checked(object);
  const int error = stack_size_error(size);
  if (error != 0) return error;
  attributes->stack_size = size;
  attributes->stack_top = (char*)((uintptr_t)stack + size);
  return 0;
}

// With no stack, some versions of glibc give null and others subtract the size from that.
int pthread_attr_getstack(const pthread_attr_t* object, void** stack, size_t* size) {
  const struct thread_attributes* attributes = checked(object);
  const char* top = attributes->stack_top;
  if (top == SYSTEM_STACK) __druba_unsupported("the address of a stack that the program did not give");
  const size_t known_size = top || attributes->stack_size != kDefaultStack ? attributes->stack_size : 0;
  *size = known_size;
  *stack = !top && known_size != 0 && __druba_choose(2) ? NULL : (void*)((uintptr_t)top - known_size);
  return 0;
}

int __druba_record_new_thread(pthread_t thread, const pthread_attr_t* object) {
  struct thread_settings settings = {.stack_size = kDefaultStack, .guard_size = kDefaultGuard};
  if (object) {
    const struct thread_attributes* attributes = (const struct thread_attributes*)object;
    settings.detach_state = attributes->detach_state;
    settings.inheritance = attributes->inheritance;
    settings.scheduling = (struct scheduling){attributes->policy, attributes->priority};
    settings.stack_size = attributes->stack_size;
    settings.stack_top = attributes->stack_top;
    settings.guard_size =
        settings.stack_top ? 0 : (attributes->guard_size + kPageSize - 1) & -(size_t)kPageSize;
  }
  if (settings.stack_top == SYSTEM_STACK)
    __druba_unsupported("a new thread with the attributes of a running one");
  if (settings.inheritance == PTHREAD_INHERIT_SCHED) settings.scheduling = __druba_own_scheduling();
  if (!suits(settings.scheduling.priority, settings.scheduling.policy)) return EINVAL;
  __druba_add_record(thread, &settings);
  return 0;
}

int pthread_getattr_np(pthread_t thread, pthread_attr_t* object) {
  const struct thread_record* record = __druba_begin_record(thread);
  if (!record) __druba_unsupported("the attributes of a thread that has ended");
  const struct thread_settings settings = record->settings;
  __druba_sync_end();
  __druba_simplified(DRUBA_REPORTED_STACK);
  *(struct thread_attributes*)object =
      (struct thread_attributes){.tag = kTag,
                                 .detach_state = settings.detach_state,
                                 .scope = PTHREAD_SCOPE_SYSTEM,
                                 .inheritance = settings.inheritance,
                                 .policy = settings.scheduling.policy,
                                 .priority = settings.scheduling.priority,
                                 .stack_size = settings.stack_size,
                                 .guard_size = settings.guard_size,
                                 .stack_top = settings.stack_top ? settings.stack_top : SYSTEM_STACK};
  return 0;
}
