// The block is freed once the flag is up, and written to after that.
// run: memory -memory=sc
// run: memory -memory=tso
// run: memory -memory=tso -hunt
// run: memory -memory=c11 -no-check=race
// run: memory -memory=c11 -no-check=race -no-reduce=merge
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static int* block;
static atomic_int done;

static void* user(void* arg) {
  int* p = block;
  atomic_store_explicit(&done, 1, memory_order_release);
  *p = 1;
  return 0;
}

static void* owner(void* arg) {
  if (atomic_load_explicit(&done, memory_order_acquire)) free(block);
  return 0;
}

int main(void) {
  block = malloc(sizeof *block);
  pthread_t t[2];
  pthread_create(&t[0], 0, user, 0);
  pthread_create(&t[1], 0, owner, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
