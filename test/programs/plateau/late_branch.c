// No search gets to the failure, so only the solver can see that the branch depends on the hidden count.
// run: not-safe -proof=plateau -DBUG
// run: not-safe -proof=plateau -DBUG -no-mine
// run: safe -proof=plateau
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

atomic_ullong count;

void *worker(void *arg) {
  for (;;) {
    unsigned long long mine = count += 2;
#ifdef BUG
    assert(mine != 1ULL << 50);
#else
    assert(mine % 2 == 0);
#endif
  }
}

int main(void) {
  pthread_t threads[2];
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], NULL, worker, NULL);
  pthread_join(threads[0], NULL);
}
