// The way out depends on a value that a closure proof hides, so the proof must not count on it.
// run: hang -check=hang -proof=closure -DSTEP=0
// run: hang -check=hang -proof=closure -DSTEP=2
// run: hang -check=hang -proof=closure -DSTEP=2 -pred n==5
// run: hang -check=hang -proof=plateau -DSTEP=2 -pred n==5
// run: safe -check=hang -proof=closure -DSTEP=1 -pred n==5
#include <stdatomic.h>
unsigned char __VERIFIER_nondet_uchar(void);
atomic_uchar n;
int main(void) {
  n = __VERIFIER_nondet_uchar();
  while (n != 5) n += STEP;
}
