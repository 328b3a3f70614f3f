// The inputs, assumptions, atomic blocks and predicates of druba.h.
// run: safe
// run: assertion -DNOT_ATOMIC
// run: assertion -DNO_ASSUMPTION
#include <druba.h>
#include <pthread.h>
int total;
DRUBA_PRED(total >= 0);

void *add(void *arg) {
  const int amount = druba_any_bool() ? 1 : -1;
#ifndef NO_ASSUMPTION
  druba_assume(amount > 0);
#endif
#ifdef NOT_ATOMIC
  total += amount;
#else
  druba_atomic_begin();
  total += amount;
  druba_atomic_end();
#endif
  return arg;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, add, 0);
  add(0);
  pthread_join(t, 0);
  druba_assert(total == 2);
}
