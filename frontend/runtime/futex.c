// syscall(), for futex wait and wake.
#include "library.h"

#include <linux/futex.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <unistd.h>

// A wait may return with no wake: futex(2) says so, as a wake may be meant for the word's earlier use.
static long wait(uint32_t* word, uint32_t expected, const struct timespec* timeout) {
  if (timeout && !is_valid_duration(timeout)) return status_with_errno(EINVAL);
  const int timed = timeout != NULL;
  __druba_sync_begin(word);
  if (*word != expected) {
    __druba_sync_end();
    return status_with_errno(EAGAIN);
  }
  __druba_set_mark(DRUBA_AWAITS_SIGNAL, word, 1);
  __druba_sync_end();

  int error = 0;
  __druba_sync_begin(word);
  if (__druba_mark(DRUBA_AWAITS_SIGNAL, word)) {
    if (timed && __druba_choose(2)) {
      error = ETIMEDOUT;
    } else {
      __druba_wait_until(__druba_spurious(), DRUBA_FOR_FUTEX, word);
    }
    __druba_set_mark(DRUBA_AWAITS_SIGNAL, word, 0);
  }
  __druba_sync_end();
  return status_with_errno(error);
}

// Like Linux, this wakes one waiter even if `limit` is less than one.
static long wake(uint32_t* word, int limit) {
  long woken = 0;
  __druba_sync_begin(word);
  while (__druba_wake_one(DRUBA_AWAITS_SIGNAL, word) && ++woken < limit) {
  }
  __druba_sync_end();
  return woken;
}

// Reads the last two arguments, which only the operations with a bit set are sure to have.
INLINE void require_full_bitset(va_list* arguments) {
  (void)va_arg(*arguments, void*);
  if (va_arg(*arguments, uint32_t) != FUTEX_BITSET_MATCH_ANY) __druba_unsupported("a futex with a bit set");
}

INLINE long futex(va_list* arguments) {
  uint32_t* word = va_arg(*arguments, uint32_t*);
  const int operation = va_arg(*arguments, int) & FUTEX_CMD_MASK;
  const uint32_t value = va_arg(*arguments, uint32_t);
  if (operation == FUTEX_WAKE) return wake(word, (int)value);
  if (operation != FUTEX_WAIT && operation != FUTEX_WAIT_BITSET && operation != FUTEX_WAKE_BITSET) {
    __druba_unsupported("a futex operation other than wait and wake");
  }
  const struct timespec* timeout = va_arg(*arguments, const struct timespec*);
  if (operation != FUTEX_WAIT) require_full_bitset(arguments);
  return operation == FUTEX_WAKE_BITSET ? wake(word, (int)value) : wait(word, value, timeout);
}

long syscall(long number, ...) {
  if (number == SYS_sched_yield) return 0;
  if (number == SYS_gettid) return kProcessId + __druba_thread_number();
  if (number != SYS_futex) __druba_unsupported("a system call other than futex");
  va_list arguments;
  va_start(arguments, number);
  const long result = futex(&arguments);
  va_end(arguments);
  return result;
}
