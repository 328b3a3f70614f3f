// A step that takes an input never respects the abstraction. The solver's value goes to the search, which then
// reaches the abstract state that was missing.
// run: safe -proof=plateau
// run: assertion -proof=plateau -DBUG
#include <assert.h>
#include <druba.h>
#include <pthread.h>
#include <stdatomic.h>

atomic_int mode;

void *worker(void *arg) {
  for (;;) mode = druba_any_int() == 123456 ? 2 : 1;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, worker, NULL);
#ifdef BUG
  assert(mode != 2);
#endif
  assert(mode != 3);
}
