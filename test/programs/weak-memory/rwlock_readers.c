// Two readers of a lock are not ordered. A writer is ordered with both.
// run: race -memory=c11 -DFIRST=rd -DSECOND=rd
// run: safe -memory=c11 -DFIRST=wr -DSECOND=rd
// run: safe -memory=c11 -DFIRST=rd -DSECOND=wr
// run: safe -memory=c11 -DFIRST=wr -DSECOND=wr
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#define JOIN(mode) pthread_rwlock_##mode##lock
#define LOCK(mode) JOIN(mode)
static pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
static int data;
static atomic_int flag;

static void* first(void* arg) {
  LOCK(FIRST)(&lock);
  data = 1;
  pthread_rwlock_unlock(&lock);
  atomic_store_explicit(&flag, 1, memory_order_relaxed);
  return 0;
}

static void* second(void* arg) {
  if (!atomic_load_explicit(&flag, memory_order_relaxed)) return 0;
  LOCK(SECOND)(&lock);
  assert(data);
  pthread_rwlock_unlock(&lock);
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
