// Any number of threads move money between two accounts under one mutex.
// Broken: the balance is checked before the lock is taken.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
_Bool __VERIFIER_nondet_bool(void);
enum { TOTAL = 3 };
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int accounts[2] = {TOTAL, 0};

void *transfer(void *arg) {
  const int from = __VERIFIER_nondet_bool();
#ifdef BROKEN
  const int covered = accounts[from] > 0;
  pthread_mutex_lock(&lock);
#else
  pthread_mutex_lock(&lock);
  const int covered = accounts[from] > 0;
#endif
  if (covered) {
    accounts[from]--;
    accounts[1 - from]++;
  }
  assert(accounts[from] >= 0 && accounts[0] + accounts[1] == TOTAL);
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  for (pthread_t t;;) pthread_create(&t, 0, transfer, 0);
}
