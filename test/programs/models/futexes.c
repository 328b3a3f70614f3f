// The arguments that Linux refuses, and the two sorts of waiter.
// run: safe -DCASE=arguments
// run: safe -DCASE=arguments -m32
// run: safe -DCASE=wake_after_free
// run: safe -DCASE=hand_over
// run: safe -DCASE=hand_over -m32
// run: safe -DCASE=hand_over -DWAIT=FUTEX_WAIT -DWAKE=FUTEX_WAKE
// run: deadlock -DCASE=hand_over -DWAIT=FUTEX_WAIT_PRIVATE -DWAKE=FUTEX_WAKE
// run: deadlock -DCASE=hand_over -DWAIT=FUTEX_WAIT -DWAKE=FUTEX_WAKE_PRIVATE
// run: safe -DCASE=waiter_frees
// run: safe -DCASE=word_is_only_read -check=race
#include <assert.h>
#include <errno.h>
#include <linux/futex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>
#ifndef WAIT
#define WAIT FUTEX_WAIT_PRIVATE
#define WAKE FUTEX_WAKE_PRIVATE
#endif
#define futex(...) syscall(SYS_futex, __VA_ARGS__)
#define FAILS(error, ...) assert(futex(__VA_ARGS__) == -1 && errno == error)
const struct timespec past = {0, 0}, bad = {0, -1};
int words[2];
pthread_t thread;

void arguments(void) {
  static const int constant = 7;
  FAILS(EAGAIN, &constant, FUTEX_WAIT_PRIVATE, 0, 0);
  FAILS(EINVAL, words, FUTEX_WAIT_PRIVATE, 1, &bad);
  FAILS(EINVAL, (char *)words + 1, FUTEX_WAIT_PRIVATE, 1, NULL);
  FAILS(EINVAL, (char *)words + 2, FUTEX_WAKE, 1);
  FAILS(EINVAL, words, FUTEX_WAKE_BITSET, 1, 0, 0, 0);
  FAILS(ENOSYS, words, FUTEX_WAKE | FUTEX_CLOCK_REALTIME, 1);
  FAILS(EAGAIN, words, FUTEX_WAIT_BITSET | FUTEX_CLOCK_REALTIME, 1, &past, 0, FUTEX_BITSET_MATCH_ANY);
  FAILS(EFAULT, NULL, FUTEX_WAKE, 1);
  assert(futex(NULL, FUTEX_WAKE_PRIVATE, 1) == 0 && futex(&constant, FUTEX_WAKE_PRIVATE, 1) == 0);
}

void wake_after_free(void) {
  int *word = malloc(sizeof *word);
  free(word);
  assert(futex(word, FUTEX_WAKE_PRIVATE, 1) == 0);
}

void *post(void *word) {
  *(atomic_int *)word = 1;
  futex(word, WAKE, 1, 0, 0, 0);
  return 0;
}

void await(atomic_int *word) {
  pthread_create(&thread, 0, post, word);
  while (!*word) futex(word, WAIT, 0, 0, 0, 0);
}

void hand_over(void) {
  static atomic_int word;
  await(&word);
  pthread_join(thread, 0);
}

void waiter_frees(void) {
  atomic_int *word = calloc(1, sizeof *word);
  await(word);
  free(word);
  pthread_join(thread, 0);
}

void *wait_and_wake(void *arg) {
  futex(words, FUTEX_WAIT_PRIVATE, 1, NULL);
  futex(words, FUTEX_WAKE_PRIVATE, 1);
  return arg;
}

void word_is_only_read(void) {
  pthread_create(&thread, 0, wait_and_wake, 0);
  assert(words[0] == 0);
  pthread_join(thread, 0);
}

int main(void) { CASE(); }
