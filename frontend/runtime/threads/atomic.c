// What Clang leaves to libatomic: atomic objects of odd sizes, and the function forms of <stdatomic.h>.
#include "library.h"

// The C names are Clang's builtins, so the symbols are given by label.
void load(size_t size, void* object, void* result, int order) __asm__("__atomic_load");
void store(size_t size, void* object, void* value, int order) __asm__("__atomic_store");
void exchange(size_t size, void* object, void* value, void* result, int order) __asm__("__atomic_exchange");
_Bool compare_exchange(size_t size, void* object, void* expected, void* desired, int success_order,
                       int failure_order) __asm__("__atomic_compare_exchange");
_Bool is_lock_free(size_t size, const void* object) __asm__("__atomic_is_lock_free");

// Only the object is accessed atomically. The operands are plain memory, so they pass through private copies,
// outside the section. In the first revision of traces, the whole call is one step.
INLINE void begin_call(void* object) {
  if (__druba_replays_first_revision()) __druba_read_begin(object);
}

INLINE void end_call(void) {
  if (__druba_replays_first_revision()) __druba_sync_end();
}

void load(size_t size, void* object, void* result, int order) {
  unsigned char seen[size];
  begin_call(object);
  __druba_read_begin(object);
  __druba_ordered(object, size, DRUBA_LOADS, order, order);
  __druba_copy(seen, object, size, 1);
  __druba_sync_end();
  __druba_copy(result, seen, size, 1);
  end_call();
}

void store(size_t size, void* object, void* value, int order) {
  unsigned char fresh[size];
  begin_call(object);
  __druba_copy(fresh, value, size, 1);
  __druba_sync_begin(object);
  __druba_ordered(object, size, DRUBA_STORES, order, order);
  __druba_copy(object, fresh, size, 1);
  __druba_sync_end();
  end_call();
}

void exchange(size_t size, void* object, void* value, void* result, int order) {
  unsigned char fresh[size];
  unsigned char seen[size];
  begin_call(object);
  __druba_copy(fresh, value, size, 1);
  __druba_sync_begin(object);
  __druba_ordered(object, size, DRUBA_UPDATES, order, order);
  __druba_copy(seen, object, size, 1);
  __druba_copy(object, fresh, size, 1);
  __druba_sync_end();
  __druba_copy(result, seen, size, 1);
  end_call();
}

// Padding may be uninitialised, and then may or may not match. A mismatch counts as spurious, because a loop
// that retries with the bytes that it got back would succeed.
INLINE int have_equal_bytes(const unsigned char* left, const unsigned char* right, size_t size) {
  int uncertain = 0;
  for (size_t i = 0; i < size; i++) {
    const unsigned difference = left[i] ^ right[i];
    if (!__druba_defined(difference)) {
      uncertain = 1;
    } else if (difference != 0) {
      return 0;
    }
  }
  return !uncertain || !__druba_spurious();
}

_Bool compare_exchange(size_t size, void* object, void* expected, void* desired, int success_order,
                       int failure_order) {
  unsigned char seen[size];
  unsigned char fresh[size];
  begin_call(object);
  __druba_copy(seen, expected, size, 1);
  __druba_copy(fresh, desired, size, 1);
  __druba_read_begin(object);
  __druba_ordered(object, size, DRUBA_COMPARES_AND_SWAPS, success_order, failure_order);
  const int equal = have_equal_bytes(object, seen, size);
  __druba_copy(equal ? object : seen, equal ? fresh : object, size, 1);
  __druba_sync_end();
  if (!equal) __druba_copy(expected, seen, size, 1);
  end_call();
  return equal;
}

_Bool is_lock_free(size_t size, const void* object) {
  return size != 0 && size <= 8 && (size & (size - 1)) == 0 && (uintptr_t)object % size == 0;
}

void atomic_thread_fence(int order) { __atomic_thread_fence(order); }

void atomic_signal_fence(UNUSED int order) {}

_Bool atomic_flag_test_and_set(volatile void* flag) { return __atomic_test_and_set(flag, __ATOMIC_SEQ_CST); }

void atomic_flag_clear(volatile void* flag) { __atomic_clear(flag, __ATOMIC_SEQ_CST); }

_Bool atomic_flag_test_and_set_explicit(volatile void* flag, int order) {
  return __atomic_test_and_set(flag, order);
}

void atomic_flag_clear_explicit(volatile void* flag, int order) { __atomic_clear(flag, order); }
