// memset, a struct copy and realloc each put an end to an atomic's old stores.
// run: safe -memory=c11 -DWAY=0
// run: safe -memory=c11 -DWAY=1
// run: safe -memory=c11 -DWAY=2
// run: safe -memory=tso -DWAY=0
// run: safe -memory=tso -DWAY=2
// run: safe -memory=c11 -DWAY=0 -no-check=race
// run: safe -memory=c11 -DWAY=2 -no-check=race
// run: race -memory=c11 -DWAY=0 -DEARLY
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static struct pair {
  atomic_int x, y;
}* p;
static atomic_int done;
static int base;

static void* writer(void* arg) {
  atomic_store_explicit(&p->x, base + 1, memory_order_relaxed);
  atomic_store_explicit(&p->y, base + 1, memory_order_relaxed);
  atomic_store_explicit(&done, 1, memory_order_relaxed);
  return 0;
}

static void* reader(void* arg) {
  assert(atomic_load_explicit(&p->x, memory_order_relaxed) >= base);
#ifdef EARLY
  if (atomic_load_explicit(&done, memory_order_relaxed)) memset(p, 0, sizeof *p);
#endif
  return 0;
}

int main(void) {
  p = calloc(1, sizeof *p);
  {
    pthread_t t[2];
    pthread_create(&t[0], 0, writer, 0);
    pthread_create(&t[1], 0, reader, 0);
    pthread_join(t[0], 0);
    pthread_join(t[1], 0);
  }
  base = 0x01010101;
  if (WAY == 0) memset(p, 1, sizeof *p);
  if (WAY == 1) *p = (struct pair){base, base};
  if (WAY == 2) {
    p = realloc(p, 2 * sizeof *p);
    assert(atomic_load_explicit(&p->x, memory_order_relaxed) == 1);
    base = 0;
  }
  pthread_t t[2];
  pthread_create(&t[0], 0, writer, 0);
  pthread_create(&t[1], 0, reader, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
