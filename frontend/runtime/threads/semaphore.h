// What lies in a sem_t, named or not.
#pragma once

#include "library.h"

#include <limits.h>
#include <semaphore.h>

struct __attribute__((may_alias)) semaphore {
  unsigned value;
  unsigned state;
};

enum { kUsable = 1, kDestroyed };
enum { kGreatestValue = INT_MAX };  // SEM_VALUE_MAX.
