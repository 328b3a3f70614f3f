// A compare-and-swap on a struct with padding, which nothing initialises unless the program takes care to.
// run: safe
// run: assertion -DDIFFERENT_PADDING
#include <assert.h>
#include <stdatomic.h>
#include <string.h>

struct wide { void *pointer; int tag; };
struct narrow { int index; short tag; };
_Atomic struct wide wide;
_Atomic struct narrow narrow;

int main(void) {
  for (int turn = 0; turn < 2; turn++) {
    struct wide old = atomic_load(&wide), new = {&wide, old.tag + 1};
    while (!atomic_compare_exchange_weak(&wide, &old, new)) {}
    assert(old.tag == turn && !atomic_compare_exchange_strong(&wide, &old, new) && old.tag == turn + 1);

    struct narrow before = atomic_load(&narrow), after = {7, before.tag + 1};
#ifdef DIFFERENT_PADDING
    memset((char *)&before + 6, 0xff, 2);
#endif
    while (!atomic_compare_exchange_strong(&narrow, &before, after)) assert(turn > 0);
  }
}
