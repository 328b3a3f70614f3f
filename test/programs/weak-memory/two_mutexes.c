// Two different mutexes order nothing under C11. On x86 each call drains the buffer.
// run: assertion -memory=c11 -DOWN=me
// run: safe -memory=c11 -DOWN=0
// run: safe -memory=tso -DOWN=me
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static pthread_mutex_t mutex[2];
static atomic_int flag[2];
static int seen[2];
static void* side(void* arg) {
  int me = arg != 0;
  atomic_store_explicit(&flag[me], 1, memory_order_relaxed);
  pthread_mutex_lock(&mutex[OWN]);
  pthread_mutex_unlock(&mutex[OWN]);
  seen[me] = atomic_load_explicit(&flag[1 - me], memory_order_relaxed);
  return 0;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, side, &t);
  side(0);
  pthread_join(t, 0);
  assert(seen[0] || seen[1]);
  return 0;
}
