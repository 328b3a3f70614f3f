// A fault inside a wrapper of an atomic survives its inlining, whatever constants the caller gives.
// run: safe -DCALL=atomic_put_next(&cell,1)
// run: arithmetic -DCALL=atomic_put_next(&cell,INT_MAX)
// run: arithmetic -DCALL=atomic_get_share(&cell,0)
// run: arithmetic -DCALL=atomic_put_bit(&cell,40)
// run: memory -DCALL=atomic_get_share(0,1)
// run: hang -check=hang -DCALL=atomic_await(&cell,1)
// run: safe -check=hang -DCALL=atomic_await(&cell,0)
#include <limits.h>
#include <stdatomic.h>

atomic_int cell;

void atomic_put_next(atomic_int *p, int value) { atomic_store(p, value + 1); }
void atomic_put_bit(atomic_int *p, int bit) { atomic_store(p, 1 << bit); }
int atomic_get_share(atomic_int *p, int parts) { return atomic_load(p) / parts; }
void atomic_await(atomic_int *p, int value) {
  while (atomic_load(p) != value) {}
}

int main(void) { CALL; }
