// With races unchecked, a plain store over a lock may come after another thread has taken it.
// run: not-safe -memory=sc
// run: not-safe -memory=c11 -no-check=race
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

static pthread_mutex_t m;
static atomic_int flag, inside;

static void* resetter(void* arg) {
  atomic_store_explicit(&flag, 1, memory_order_release);
  memset(&m, 0, sizeof m);
  return 0;
}

static void* user(void* arg) {
  if (atomic_load_explicit(&flag, memory_order_acquire)) {
    pthread_mutex_lock(&m);
    assert(pthread_mutex_trylock(&m) != 0);
    pthread_mutex_unlock(&m);
  }
  return 0;
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, resetter, 0);
  pthread_create(&t[1], 0, user, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
