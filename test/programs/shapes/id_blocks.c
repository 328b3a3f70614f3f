// Threads take blocks of ids from a shared counter and hand them out locally. No two hold the same id.
// Broken: a block is used up one id too late.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
enum { BLOCK = 4 };
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
long next_block = 1;
_Atomic long in_use[2];

void *worker(void *arg) {
  const long self = (long)arg;
  for (;;) {
    pthread_mutex_lock(&lock);
    const long first = next_block;
    next_block += BLOCK;
    pthread_mutex_unlock(&lock);
#ifdef BROKEN
    for (long id = first; id <= first + BLOCK; id++) {
#else
    for (long id = first; id < first + BLOCK; id++) {
#endif
      in_use[self] = id;
      assert(in_use[1 - self] != id);
    }
  }
}

int main(void) {
  pthread_t t[2];
  for (long i = 0; i < 2; i++) pthread_create(&t[i], 0, worker, (void *)i);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
