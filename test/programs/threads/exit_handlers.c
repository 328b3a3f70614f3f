// Which handlers each way of ending runs, and in what order. The last handler fails only if the
// order is right.
// run: assertion -DREGISTER=atexit -DLEAVE=return
// run: assertion -DREGISTER=atexit -DLEAVE=exit
// run: assertion -DREGISTER=at_quick_exit -DLEAVE=quick_exit
// run: safe -DREGISTER=atexit -DLEAVE=quick_exit
// run: safe -DREGISTER=atexit -DLEAVE=_exit
// run: safe -DREGISTER=at_quick_exit -DLEAVE=exit
#include <assert.h>
#include <stdlib.h>
#include <unistd.h>
int order;

void last(void) { assert(order != 123); }
void third(void) { order = order * 10 + 3; }
void second(void) { order = order * 10 + 2; }

void first(void) {
  order = order * 10 + 1;
  REGISTER(second);
}

int main(void) {
  REGISTER(last);
  REGISTER(third);
  REGISTER(first);
  LEAVE(0);
}
