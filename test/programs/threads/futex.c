// A mutex on a futex: 0 is free, 1 is held, and 2 is held with waiters.
// run: safe
// run: deadlock -DRETAKE=1
#include <assert.h>
#include <errno.h>
#include <linux/futex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>
#ifndef RETAKE
#define RETAKE 2
#endif
atomic_int word;
int inside;

long futex(int operation, int value, const struct timespec *timeout) {
  return syscall(SYS_futex, &word, operation, value, timeout, NULL, 0);
}

void lock(void) {
  int seen = 0;
  if (atomic_compare_exchange_strong(&word, &seen, 1)) return;
  while (atomic_exchange(&word, 2) != 0) {
    futex(FUTEX_WAIT_PRIVATE, 2, NULL);
    seen = 0;
    if (atomic_compare_exchange_strong(&word, &seen, RETAKE)) return;
  }
}

void *worker(void *arg) {
  lock();
  assert(++inside == 1);
  inside--;
  if (atomic_exchange(&word, 0) == 2) futex(FUTEX_WAKE_PRIVATE, 1, NULL);
  return arg;
}

int main(void) {
  assert(futex(FUTEX_WAIT, 5, NULL) == -1 && errno == EAGAIN);
  assert(futex(FUTEX_WAIT, 0, &(struct timespec){0, 1}) == 0 || errno == ETIMEDOUT);
  assert(futex(FUTEX_WAKE, 1, NULL) == 0);
  pthread_t t[3];
  for (int i = 0; i < 3; i++) pthread_create(&t[i], 0, worker, 0);
  for (int i = 0; i < 3; i++) pthread_join(t[i], 0);
}
