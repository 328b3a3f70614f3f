// No thread ever finds its own id in a slot that another thread wrote. Ids would repeat if the counter
// wrapped, so the proof needs the flag.
// Broken: the id is read back from the counter after the increment.
// run: safe -assume-no-overflow
// run: assertion -assume-no-overflow -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
atomic_uint last_id, latest_visitor;

void *visitor(void *arg) {
#ifdef BROKEN
  last_id++;
  const unsigned id = last_id;
#else
  const unsigned id = ++last_id;
#endif
  assert(atomic_exchange(&latest_visitor, id) != id);
  return arg;
}

int main(void) {
  for (pthread_t t;;) pthread_create(&t, 0, visitor, 0);
}
