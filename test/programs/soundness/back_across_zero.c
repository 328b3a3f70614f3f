// An unsigned counter that has fallen below zero wraps again in one step, which no flag may assume away.
// run: safe -assume-no-overflow -DSLIP=0
// run: not-safe -assume-no-overflow -DSLIP=1
#include <druba.h>
_Atomic unsigned level, turns;

int main(void) {
  for (int slipped = 0;;) {
    if (druba_any_bool()) level++;
    if (level != 0 && druba_any_bool()) level--;
    if (++turns == 100000000 && level == 0 && SLIP) {
      level--;
      druba_any_bool();
      druba_any_bool();
      level++;
      slipped = 1;
    }
    druba_assert(!slipped);
  }
}
