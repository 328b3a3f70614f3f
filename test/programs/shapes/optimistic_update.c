// A transaction reads without the lock and commits if the version has not changed. A version that went all
// the way round would pass that test, so the proof needs the flag.
// Broken: the version is raised before the value is written.
// run: safe -assume-no-overflow
// run: assertion -assume-no-overflow -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
int __VERIFIER_nondet_int(void);
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
atomic_uint version;
atomic_int value;

void *worker(void *arg) {
  for (;;) {
    const unsigned started = version;
    const int read = value;
    pthread_mutex_lock(&lock);
    if (version == started) {
      assert(value == read);
#ifdef BROKEN
      version++;
      value = __VERIFIER_nondet_int();
#else
      value = __VERIFIER_nondet_int();
      version++;
#endif
    }
    pthread_mutex_unlock(&lock);
  }
}

int main(void) {
  pthread_t t[2];
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, worker, 0);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
