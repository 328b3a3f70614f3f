// pthread_once orders the function before each return, and not one later caller before another.
// run: safe -memory=c11
// run: race -memory=c11 -DLATE
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static pthread_once_t once = PTHREAD_ONCE_INIT;
static int table, late;
static atomic_int flag;
static void fill(void) { table = 1; }

static void* first(void* arg) {
  pthread_once(&once, fill);
  late = table;
  pthread_once(&once, fill);
  atomic_store_explicit(&flag, 1, memory_order_relaxed);
  return 0;
}

static void* second(void* arg) {
  if (!atomic_load_explicit(&flag, memory_order_relaxed)) return 0;
  pthread_once(&once, fill);
  assert(table);
#ifdef LATE
  assert(late);
#endif
  return 0;
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, first, 0);
  pthread_create(&t[1], 0, second, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
