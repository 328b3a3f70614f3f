// One field of each of many structs is filled in, and then published.
// run: safe -check=race -DN=20000
// run: safe -memory=tso -DN=20000
// run: safe -memory=c11 -DN=2000
// run: safe -memory=c11 -DN=20000
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static struct {
  int key, value;
} table[N];
static atomic_int flag;

static void* writer(void* arg) {
  for (int i = 0; i < N; i++) table[i].key = 1;
  atomic_store_explicit(&flag, 1, memory_order_release);
  return 0;
}

static void* reader(void* arg) {
  if (atomic_load_explicit(&flag, memory_order_acquire))
    for (int i = 0; i < N; i++) assert(table[i].key);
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
