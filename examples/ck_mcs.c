// Concurrency Kit's MCS lock, unedited, taken for ever by three threads. It needs Debian's libck-dev.
// Each thread queues a node from its own stack and spins on it.
//
// run: safe -DCK_USE_CC_BUILTINS=1
#include <assert.h>
#include <ck_spinlock.h>
#include <pthread.h>

enum { THREADS = 3 };

ck_spinlock_mcs_t lock = CK_SPINLOCK_MCS_INITIALIZER;
int inside;

void *worker(void *arg) {
  ck_spinlock_mcs_context_t node;
  for (;;) {
    ck_spinlock_mcs_lock(&lock, &node);
    inside++;
    assert(inside == 1);
    inside--;
    ck_spinlock_mcs_unlock(&lock, &node);
  }
  return arg;
}

int main(void) {
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++) pthread_create(&threads[i], NULL, worker, NULL);
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
}
