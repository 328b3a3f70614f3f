// Threads count with relaxed updates under no lock; nobody reads until the end. Or one thread reports progress.
// run: safe -memory=c11 -DN=200
// run: safe -memory=c11 -DN=200 -DPROGRESS
// run: safe -memory=tso -DN=200 -DPROGRESS
// run: safe -memory=tso -DN=2000 -DPROGRESS
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int count;

static void* worker(void* arg) {
  for (int i = 0; i < N; i++) atomic_fetch_add_explicit(&count, 1, memory_order_relaxed);
  return 0;
}

static void* reporter(void* arg) {
  for (int i = 0; i < N; i++) atomic_store_explicit(&count, i, memory_order_relaxed);
  return 0;
}

static void* watcher(void* arg) {
  assert(atomic_load_explicit(&count, memory_order_relaxed) < N);
  return 0;
}

int main(void) {
#ifdef PROGRESS
  pthread_t t[2];
  pthread_create(&t[0], 0, reporter, 0);
  pthread_create(&t[1], 0, watcher, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
#else
  pthread_t t[2];
  pthread_create(&t[0], 0, worker, 0);
  pthread_create(&t[1], 0, worker, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  assert(count == 2 * N);
#endif
  return 0;
}
