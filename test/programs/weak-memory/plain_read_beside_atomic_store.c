// A plain read and an atomic store, with nothing between them.
// run: race -memory=c11
// run: race -memory=c11 -proof=reduced
// run: race -memory=c11 -proof=sweep
#include <pthread.h>
#include <stdatomic.h>

static int x, seen;

static void* writer(void* arg) {
  __atomic_store_n(&x, 1, __ATOMIC_RELAXED);
  return 0;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, writer, 0);
  seen = x;
  pthread_join(t, 0);
  return 0;
}
