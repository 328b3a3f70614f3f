// Concurrency Kit's ticket lock, unedited, taken for ever by three threads. It needs Debian's libck-dev.
// The macro selects the compiler's atomics in place of inline assembly.
//
// run: safe -DCK_USE_CC_BUILTINS=1
#include <assert.h>
#include <ck_spinlock.h>
#include <pthread.h>

enum { THREADS = 3 };

ck_spinlock_ticket_t lock = CK_SPINLOCK_TICKET_INITIALIZER;
int inside;

void *worker(void *arg) {
  for (;;) {
    ck_spinlock_ticket_lock(&lock);
    inside++;
    assert(inside == 1);
    inside--;
    ck_spinlock_ticket_unlock(&lock);
  }
  return arg;
}

int main(void) {
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++) pthread_create(&threads[i], NULL, worker, NULL);
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
}
