// A plain read races with a later atomic write that only a relaxed flag holds back.
// run: race -memory=c11 -DORDER=memory_order_relaxed
// run: race -memory=c11 -DORDER=memory_order_relaxed -DUPDATE
// run: safe -memory=c11 -DORDER=memory_order_seq_cst
#include <pthread.h>
#include <stdatomic.h>

static int x, seen;
static atomic_int flag;

static void* reader(void* arg) {
  seen = x;
  atomic_store_explicit(&flag, 1, ORDER);
  return 0;
}

static void* writer(void* arg) {
  if (!atomic_load_explicit(&flag, ORDER)) return 0;
#ifdef UPDATE
  __atomic_fetch_add(&x, 1, __ATOMIC_RELAXED);
#else
  __atomic_store_n(&x, 1, __ATOMIC_RELAXED);
#endif
  return 0;
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, reader, 0);
  pthread_create(&t[1], 0, writer, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
