// Store buffering between two counters, under TSO. The reader's store may wait while the writer gets far ahead.
// run: not-safe -memory=tso -assume-no-overflow -proof=closure
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
atomic_uint count;
atomic_int stop;
unsigned seen;
void *writer(void *arg) {
  unsigned last = 0;
  do atomic_store_explicit(&count, ++last, memory_order_release);
  while (!atomic_load_explicit(&stop, memory_order_seq_cst));
  seen = last;
  return arg;
}
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, writer, 0);
  atomic_store_explicit(&stop, 1, memory_order_release);
  const unsigned at_stop = atomic_load_explicit(&count, memory_order_seq_cst);
  pthread_join(thread, 0);
  assert(seen - at_stop < 5000);
}
