// Drepper's mutex. The wake-up orders nothing for a thread that did not sleep.
// run: safe -memory=c11 -DORDER=memory_order_release
// run: race -memory=c11 -DORDER=memory_order_relaxed
// run: safe -memory=tso -DORDER=memory_order_relaxed -check=race
#include <assert.h>
#include <linux/futex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

static atomic_int word;
static int count;

static void* worker(void* arg) {
  int seen = 0;
  if (!atomic_compare_exchange_strong_explicit(&word, &seen, 1, memory_order_acquire, memory_order_relaxed))
    while (atomic_exchange_explicit(&word, 2, memory_order_acquire))
      syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 2, NULL);
  count++;
  if (atomic_exchange_explicit(&word, 0, ORDER) == 2) syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1);
  return 0;
}

int main(void) {
  pthread_t t[3];
  pthread_create(&t[0], 0, worker, 0);
  pthread_create(&t[1], 0, worker, 0);
  pthread_create(&t[2], 0, worker, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  pthread_join(t[2], 0);
  assert(count == 3);
  return 0;
}
