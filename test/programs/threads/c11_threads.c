// <threads.h>: threads, mutexes, condition variables, call_once and thread-specific storage.
// run: safe -check=race
// run: assertion -DTRYLOCK_NEVER_FAILS
// run: misuse -DUNLOCK_TWICE
#include <assert.h>
#include <stdatomic.h>
#include <threads.h>
once_flag once = ONCE_FLAG_INIT;
mtx_t lock;
cnd_t changed;
tss_t key;
int arrived;
atomic_int destroyed;

void destroy(void *value) { destroyed += value != 0; }

void set_up(void) {
  assert(mtx_init(&lock, mtx_timed | mtx_recursive) == thrd_success);
  assert(cnd_init(&changed) == thrd_success && tss_create(&key, destroy) == thrd_success);
}

int worker(void *arg) {
  call_once(&once, set_up);
  assert(tss_set(key, &arrived) == thrd_success && tss_get(key) == &arrived);
  mtx_lock(&lock);
  assert(mtx_timedlock(&lock, &(struct timespec){0}) == thrd_success);
  arrived++;
  cnd_signal(&changed);
  mtx_unlock(&lock);
  mtx_unlock(&lock);
  if (arg) thrd_exit(-2);
  return -1;
}

int main(void) {
  thrd_t a, b;
  int result;
  assert(thrd_create(&a, worker, 0) == thrd_success && thrd_create(&b, worker, &a) == thrd_success);
  call_once(&once, set_up);
  mtx_lock(&lock);
  while (arrived < 2) cnd_wait(&changed, &lock);
  mtx_unlock(&lock);
  assert(thrd_join(a, &result) == thrd_success && result == -1);
  assert(thrd_join(b, &result) == thrd_success && result == -2);
  assert(destroyed == 2);
#ifdef TRYLOCK_NEVER_FAILS
  assert(mtx_trylock(&lock) == thrd_success);
#endif
#ifdef UNLOCK_TWICE
  mtx_unlock(&lock);
#endif
  cnd_destroy(&changed);
  mtx_destroy(&lock);
  tss_delete(key);
}
