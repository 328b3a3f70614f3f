// The attributes of mutexes, condition variables, read-write locks and barriers: a small value beside a
// tag, which tells an initialised object from any other memory.
#pragma once

#include "threads/mutex_protocols.h"

struct __attribute__((may_alias)) attributes {
  unsigned short tag;
  unsigned char value;   // A mutex's kind, a condition variable's clock or a read-write lock's preference.
  unsigned char shared;  // In kSharedBit, below a mutex's ceiling.
};

enum { kAttributesTag = 0xA77A, kSharedBit = 1 };

INLINE struct attributes* checked_attributes(const void* object) {
  struct attributes* attributes = (struct attributes*)object;
  const unsigned tag = attributes->tag;
  if (is_known_as(tag, kAttributesTag)) return attributes;
  // In glibc, destroyed attributes keep their values, and zeroed ones are the default.
  use_before_initialisation("use of attributes that are not initialised", is_known_as(tag, 0));
  if (!is_known_as(tag, 0)) *attributes = (struct attributes){0};
  return attributes;
}

// Null stands for the default attributes, whose value is zero.
INLINE int attribute_value(const void* object) { return object ? checked_attributes(object)->value : 0; }

INLINE int is_sharing_mode(int mode) {
  return mode == PTHREAD_PROCESS_PRIVATE || mode == PTHREAD_PROCESS_SHARED;
}

INLINE int ceiling_in(const struct attributes* attributes) {
  const int ceiling = attributes->shared >> 1;
  return ceiling != 0 ? ceiling : kLowestPriority;
}
