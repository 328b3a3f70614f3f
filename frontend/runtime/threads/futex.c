// syscall(), for futex wait and wake.
#include "signals/interruptions.h"

#include <linux/futex.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <unistd.h>

// Linux keeps private and shared waiters apart, so a wake of one sort never reaches a wait of the other.
INLINE enum druba_mark queue_of(int operation) {
  return operation & FUTEX_PRIVATE_FLAG ? DRUBA_AWAITS_SIGNAL : DRUBA_AWAITS_SHARED;
}

// In the first revision of traces, each call counts as a write to the word.
INLINE void begin_queue(const uint32_t* word) {
  if (__druba_replays_first_revision()) {
    __druba_sync_begin(word);
  } else {
    __druba_queue_begin(word);
  }
}

// A wait may return with no wake: futex(2) says so, as a wake may be meant for the word's earlier use.
static long wait(const uint32_t* word, enum druba_mark queue, uint32_t expected, int timed) {
  begin_queue(word);
  __druba_acquire(word);
  __atomic_thread_fence(__ATOMIC_SEQ_CST);  // Linux has a full barrier here, and one in a wake.
  // A weaker load would take every program with a futex to the slower machine of C11.
  if (__atomic_load_n(word, __ATOMIC_SEQ_CST) != expected) {
    __druba_simplified(DRUBA_FUTEX_ACQUIRES);
    __druba_sync_end();
    return status_with_errno(EAGAIN);
  }
  __druba_set_mark(queue, word, 1);
  __druba_sync_end();

  int error = 0;
  begin_queue(word);
  if (__druba_mark(queue, word)) {
    if (timed && __druba_choose(2)) {
      error = ETIMEDOUT;
    } else if (!IS_DISTURBED(0)) {
      __druba_wait_until(__druba_spurious(), DRUBA_FOR_FUTEX, word);
    }
    __druba_set_mark(queue, word, 0);
  } else {
    __druba_acquire(word);
  }
  __druba_sync_end();
  return status_with_errno(error);
}

// Like Linux, this wakes one waiter even if `limit` is less than one.
static long wake(const uint32_t* word, enum druba_mark queue, int limit) {
  if (!word) return status_with_errno(queue == DRUBA_AWAITS_SHARED ? EFAULT : 0);
  long woken = 0;
  begin_queue(word);
  __druba_release(word);
  __atomic_thread_fence(__ATOMIC_SEQ_CST);
  while (__druba_wake_one(queue, word) && ++woken < limit) {
  }
  __druba_sync_end();
  return woken;
}

// A plain 0 is an int, and fills only half of the argument. Compilers clear the rest.
INLINE const void* pointer_argument(va_list* arguments) {
  const void* pointer = va_arg(*arguments, const void*);
  return !__druba_defined((uintptr_t)pointer) && is_known_as((unsigned)(uintptr_t)pointer, 0) ? NULL
                                                                                              : pointer;
}

// Reads only the arguments that the operation is sure to have, and refuses them in the order that Linux does.
INLINE long futex(va_list* arguments) {
  const uint32_t* word = pointer_argument(arguments);
  const int operation = va_arg(*arguments, int);
  const uint32_t value = va_arg(*arguments, uint32_t);
  const int command = operation & FUTEX_CMD_MASK;
  const int waits = command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET;
  const int has_bits = command == FUTEX_WAIT_BITSET || command == FUTEX_WAKE_BITSET;
  if (!waits && !has_bits && command != FUTEX_WAKE) {
    __druba_unsupported("a futex operation other than wait and wake");
  }
  const struct timespec* timeout = command != FUTEX_WAKE ? pointer_argument(arguments) : NULL;
  if (has_bits) (void)va_arg(*arguments, void*);
  const uint32_t bits = has_bits ? va_arg(*arguments, uint32_t) : FUTEX_BITSET_MATCH_ANY;

  if (waits && timeout && !is_valid_duration(timeout)) return status_with_errno(EINVAL);
  if ((operation & FUTEX_CLOCK_REALTIME) && command != FUTEX_WAIT_BITSET) return status_with_errno(ENOSYS);
  if (bits == 0 || (uintptr_t)word % sizeof *word != 0) return status_with_errno(EINVAL);
  if (bits != FUTEX_BITSET_MATCH_ANY) __druba_unsupported("a futex with a bit set");
  if (!waits) return wake(word, queue_of(operation), (int)value);
  long result;
  if (IS_INTERRUPTED(kPlainCall, result = wait(word, queue_of(operation), value, timeout != NULL),
                     timeout ? kFails : kRestartsIfAsked))
    return status_with_errno(EINTR);
  return result;
}

long syscall(long number, ...) {
  if (number == SYS_sched_yield) return 0;
  if (number == SYS_gettid) return thread_id();
  if (number != SYS_futex) __druba_unsupported("a system call other than futex");
  va_list arguments;
  va_start(arguments, number);
  const long result = futex(&arguments);
  va_end(arguments);
  return result;
}
