// Atomics of 16 and 20 bytes and floats keep their orders, can be stale, and are never torn.
// run: safe -memory=c11 -DWORDS=4 -DORDER=memory_order_seq_cst
// run: safe -memory=c11 -DWORDS=5 -DORDER=memory_order_seq_cst
// run: race -memory=c11 -DWORDS=4 -DORDER=memory_order_relaxed
// run: race -memory=c11 -DWORDS=5 -DORDER=memory_order_relaxed
// run: assertion -memory=c11 -DWORDS=4 -DORDER=memory_order_relaxed -DSTALE
// run: assertion -memory=c11 -DWORDS=5 -DORDER=memory_order_relaxed -DSTALE
// run: assertion -memory=c11 -DWORDS=8 -DORDER=memory_order_relaxed -DSTALE
// run: assertion -memory=c11 -DWORDS=4 -DORDER=memory_order_relaxed -DSTALE -m32
// run: safe -memory=c11 -DWORDS=4 -DORDER=memory_order_seq_cst -DSTALE
// run: safe -memory=tso -DWORDS=4 -DORDER=memory_order_relaxed -DSTALE
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

typedef struct {
  int word[WORDS];
} wide;
static _Atomic wide cell;
static int data;
static _Atomic float flag;

static void* writer(void* arg) {
  wide old = {{0}}, fresh;
  for (int i = 0; i < WORDS; i++) fresh.word[i] = 1;
  data = 1;
  atomic_compare_exchange_strong_explicit(&cell, &old, fresh, ORDER, memory_order_relaxed);
  atomic_fetch_add_explicit(&flag, 1.0f, ORDER);
  return 0;
}

static void* reader(void* arg) {
#ifdef STALE
  if (atomic_load_explicit(&flag, ORDER) != 0) {
    wide seen = atomic_load_explicit(&cell, memory_order_relaxed);
    assert(seen.word[WORDS - 1]);
  }
#else
  wide seen = atomic_load_explicit(&cell, ORDER);
  assert(seen.word[0] == seen.word[WORDS - 1]);
  if (seen.word[0]) assert(data);
#endif
  return 0;
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, writer, 0);
  pthread_create(&t[1], 0, reader, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
