// The waiter counts to a number that no search reaches, and then gives up. That is no hang.
// run: safe -check=hang -DGIVES_UP=1
// run: hang -check=hang -DGIVES_UP=0
#include <stdatomic.h>
atomic_int ready, beat;
int main(void) {
  for (;;) {
    for (volatile unsigned long spins = 0; !ready; spins++) {
      if (GIVES_UP && spins == 1UL << 40) break;
    }
    beat = !beat;
  }
}
