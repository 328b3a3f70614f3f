// A spin loop that can be entered in the middle, inside or before a loop that is meant to run for ever.
// run: hang -check=hang -DAROUND=1
// run: hang -check=hang -DAROUND=0
// run: safe -check=hang -DAROUND=1 -DREADY
// run: safe -check=hang -DAROUND=0 -DREADY
#include <stdatomic.h>
atomic_int eager, ready, beat;
int main(void) {
#ifdef READY
  ready = 1;
#endif
  do {
    if (eager) goto test;
  again:
    beat = !beat;
  test:
    if (!ready) goto again;
  } while (AROUND);
  if (eager) goto tock;
tick:
  beat = 1;
tock:
  beat = 0;
  goto tick;
}
