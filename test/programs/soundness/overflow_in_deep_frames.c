// What a hidden frame holds is a counter only if all that went into it was one.
// run: safe -DKEPT=depth
// run: not-safe '-DKEPT=depth == 5000000 ? INT_MAX : depth'
#include <druba.h>
#include <limits.h>
_Atomic int seen;

void descend(int depth) {
  const int kept = KEPT;
  if (druba_any_bool()) descend(depth + 1);
  seen = kept + 1 != 0;
}

int main(void) { descend(0); }
