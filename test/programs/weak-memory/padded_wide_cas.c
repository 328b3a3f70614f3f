// An atomic struct of 12 bytes, which Clang pads to 16.
// run: safe
// run: safe -memory=c11
#include <stdatomic.h>

typedef struct {
  int a, b, c;
} triple;
static _Atomic triple cell;

int main(void) {
  triple old = {0, 0, 0}, fresh = {1, 1, 1};
  while (!atomic_compare_exchange_weak(&cell, &old, fresh)) {
  }
  return 0;
}
