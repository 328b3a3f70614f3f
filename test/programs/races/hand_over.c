// Each way to hand over orders a write that comes before it, and not one that comes after.
// run: safe -check=race -DWAY=sem_plain
// run: race -check=race -DWAY=sem_plain -DAPART
// run: safe -check=race -DWAY=sem_try
// run: race -check=race -DWAY=sem_try -DAPART
// run: safe -check=race -DWAY=sem_timed
// run: race -check=race -DWAY=sem_timed -DAPART
// run: safe -check=race -DWAY=sem_clock
// run: race -check=race -DWAY=sem_clock -DAPART
// run: safe -check=race -DWAY=sem_value
// run: race -check=race -DWAY=sem_value -DAPART
// run: safe -check=race -DWAY=barrier
// run: race -check=race -DWAY=barrier -DAPART
// run: safe -check=race -DWAY=futex
// run: race -check=race -DWAY=futex -DAPART
// run: safe -check=race -DWAY=store
// run: race -check=race -DWAY=store -DAPART
// run: safe -check=race -DWAY=exchange
// run: race -check=race -DWAY=exchange -DAPART
// run: safe -check=race -DWAY=compare
// run: race -check=race -DWAY=compare -DAPART
// run: safe -check=race -DWAY=flag
// run: race -check=race -DWAY=flag -DAPART
// run: safe -check=race -DWAY=sync_builtin
// run: race -check=race -DWAY=sync_builtin -DAPART
// run: safe -check=race -DWAY=large
// run: race -check=race -DWAY=large -DAPART
#include "pair.h"

#include <linux/futex.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>
sem_t semaphore;
pthread_barrier_t meeting;
atomic_int word;
atomic_flag taken;
int plain_word, value;
_Atomic struct triple {
  long a, b, c;
} wide;

// Each of these gives, or else tells whether it has received.
int sem_plain(int gives) { return gives ? sem_post(&semaphore) : sem_wait(&semaphore) == 0; }
int sem_try(int gives) { return gives ? sem_post(&semaphore) : sem_trywait(&semaphore) == 0; }
int sem_timed(int gives) { return gives ? sem_post(&semaphore) : sem_timedwait(&semaphore, &deadline) == 0; }
int sem_clock(int gives) {
  return gives ? sem_post(&semaphore) : sem_clockwait(&semaphore, CLOCK_MONOTONIC, &deadline) == 0;
}
int sem_value(int gives) { return gives ? sem_post(&semaphore) : sem_getvalue(&semaphore, &value) == 0 && value; }
int barrier(int gives) { return pthread_barrier_wait(&meeting) <= 0; }
int store(int gives) { return gives ? word = 1 : word; }
int exchange(int gives) { return gives ? word++ : atomic_exchange(&word, 0); }
int compare(int gives) { return atomic_compare_exchange_strong(&word, &(int){!gives}, gives); }
int flag(int gives) { return gives ? atomic_flag_clear(&taken), 0 : !atomic_flag_test_and_set(&taken); }
int sync_builtin(int gives) { return __sync_fetch_and_add(&plain_word, gives); }

int futex(int gives) {
  if (gives) {
    word = 1;
    return syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1);
  }
  while (!word) syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 0, NULL);
  return 1;
}

int large(int gives) {
  if (gives) wide = (struct triple){1, 1, 1};
  const struct triple seen = wide;
  return seen.c;
}

void prepare(void) {
  sem_init(&semaphore, 0, 0);
  pthread_barrier_init(&meeting, 0, 2);
  atomic_flag_test_and_set(&taken);
}

void first(void) {
  if (!APART) data++;
  WAY(1);
  if (APART) data++;
}

void second(void) {
  if (WAY(0)) data++;
}
