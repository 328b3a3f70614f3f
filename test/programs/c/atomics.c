// What each atomic operation gives and leaves.
// run: safe
// run: safe -m32
#include <assert.h>
#include <limits.h>
#include <stdatomic.h>

struct three { char letters[3]; };
atomic_int count = INT_MAX;
atomic_flag flag = ATOMIC_FLAG_INIT;
_Atomic double real = 1;
_Atomic struct three three;
int items[4], *_Atomic cursor = items;
signed char plain = 12;

int main(void) {
  assert(atomic_fetch_add(&count, 1) == INT_MAX && count-- == INT_MIN && count == INT_MAX);
  assert(atomic_exchange(&count, 6) == INT_MAX && (count *= 7) == 42 && (count ^= 2) == 40);
  int expected = 0;
  while (!atomic_compare_exchange_weak(&count, &expected, expected + 1)) {}
  assert(expected == 40 && atomic_load_explicit(&count, memory_order_acquire) == 41);
  assert(!atomic_flag_test_and_set(&flag) && atomic_flag_test_and_set(&flag));
  assert((real += 0.5) == 1.5 && real++ == 1.5 && real == 2.5);
  assert(cursor++ == items && cursor == items + 1);
  three = (struct three){{1, 2, 3}};
  const struct three copy = atomic_load(&three);
  assert(copy.letters[2] == 3);

  assert(__sync_fetch_and_or(&plain, 1) == 12 && __sync_nand_and_fetch(&plain, 5) == -6);
  assert(__sync_val_compare_and_swap(&plain, 0, 1) == -6 && __sync_bool_compare_and_swap(&plain, -6, -1));
  assert(__atomic_fetch_max(&plain, 3, __ATOMIC_RELAXED) == -1 && __sync_lock_test_and_set(&plain, 1) == 3);
  __sync_lock_release(&plain);
  __sync_synchronize();
  for (int order = __ATOMIC_RELAXED; order <= __ATOMIC_SEQ_CST; order++) __atomic_add_fetch(&plain, 1, order);
  assert(plain == 6);
}
