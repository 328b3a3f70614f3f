// A waiter counts itself and sleeps unless the word has moved. The waker moves it, and wakes if anyone is counted.
// run: safe -memory=sc
// run: safe -memory=tso
// run: safe -memory=c11
#include <linux/futex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

static atomic_uint word, waiters;

static void* waiter(void* arg) {
  while (atomic_load(&word) == 0) {
    atomic_fetch_add(&waiters, 1);
    syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 0, NULL);
    atomic_fetch_sub(&waiters, 1);
  }
  return 0;
}

static void* waker(void* arg) {
  atomic_fetch_add(&word, 1);
  if (atomic_load(&waiters)) syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1);
  return 0;
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, waiter, 0);
  pthread_create(&t[1], 0, waker, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
