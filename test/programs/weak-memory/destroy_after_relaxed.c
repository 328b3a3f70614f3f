// run: race -memory=c11 -DWAY=0
// run: race -memory=c11 -DWAY=1
// run: race -memory=c11 -DWAY=2
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static pthread_mutex_t* m;
static atomic_int flag;

static void* user(void* arg) {
  pthread_mutex_lock(m);
  pthread_mutex_unlock(m);
  atomic_store_explicit(&flag, 1, memory_order_relaxed);
  return 0;
}

static void* owner(void* arg) {
  if (atomic_load_explicit(&flag, memory_order_relaxed)) {
    if (WAY == 0) free(m);
    if (WAY == 1) *m = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    if (WAY == 2) pthread_mutex_destroy(m);
  }
  return 0;
}

int main(void) {
  m = malloc(sizeof *m);
  pthread_mutex_init(m, 0);
  pthread_t t[2];
  pthread_create(&t[0], 0, user, 0);
  pthread_create(&t[1], 0, owner, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
