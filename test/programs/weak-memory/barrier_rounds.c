// A barrier orders each round before the next, and not the threads within one.
// run: safe -memory=c11
// run: race -memory=c11 -DSAME_ROUND
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static pthread_barrier_t barrier;
static int data;
static atomic_int flag;

static void* writer(void* arg) {
  pthread_barrier_wait(&barrier);
  data = 1;
  atomic_store_explicit(&flag, 1, memory_order_relaxed);
  pthread_barrier_wait(&barrier);
  return 0;
}

static void* reader(void* arg) {
  pthread_barrier_wait(&barrier);
#ifdef SAME_ROUND
  if (atomic_load_explicit(&flag, memory_order_relaxed)) assert(data);
#endif
  pthread_barrier_wait(&barrier);
  assert(data && atomic_load_explicit(&flag, memory_order_relaxed));
  return 0;
}

int main(void) {
  pthread_barrier_init(&barrier, 0, 2);
  pthread_t t[2];
  pthread_create(&t[0], 0, writer, 0);
  pthread_create(&t[1], 0, reader, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  pthread_barrier_destroy(&barrier);
  return 0;
}
