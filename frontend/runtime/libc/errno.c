// Each thread's errno.
#include "library.h"

_Thread_local int __druba_errno;

// Once this is inlined, the address does not escape and errno is private memory.
__attribute__((always_inline)) int* __errno_location(void) { return &__druba_errno; }
