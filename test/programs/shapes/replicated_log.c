// Entries are appended, made durable in batches, then applied. Nothing is applied before it is on the disk.
// Broken: after a flush, the writer publishes the present end of the log, not the end that it flushed.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
atomic_long appended, on_disk, durable;

void *writer(void *arg) {
  for (;;) {
    const long end = appended;
    on_disk = end;
#ifdef BROKEN
    durable = appended;
#else
    durable = end;
#endif
  }
}

void *applier(void *arg) {
  for (long applied = 0;;) {
    if (applied < durable) assert(++applied <= on_disk);
  }
}

int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, writer, 0);
  pthread_create(&b, 0, applier, 0);
  for (;;) appended = appended + 1;
}
