// Concurrency Kit's CLH lock, unedited, taken for ever by three threads. It needs Debian's libck-dev.
// A thread spins on its predecessor's node, and takes that node with it when it leaves.
//
// run: safe -DCK_USE_CC_BUILTINS=1
#include <assert.h>
#include <ck_spinlock.h>
#include <pthread.h>

enum { THREADS = 3 };

ck_spinlock_clh_t *lock, nodes[THREADS + 1];
int inside;

void *worker(void *arg) {
  ck_spinlock_clh_t *node = arg;
  for (;;) {
    ck_spinlock_clh_lock(&lock, node);
    inside++;
    assert(inside == 1);
    inside--;
    ck_spinlock_clh_unlock(&node);
  }
  return arg;
}

int main(void) {
  ck_spinlock_clh_init(&lock, &nodes[THREADS]);
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++) pthread_create(&threads[i], NULL, worker, &nodes[i]);
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
}
