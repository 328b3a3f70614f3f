// setjmp and longjmp do what glibc's do.
// run: safe -DCASE=values
// run: safe -DCASE=values -m32
// run: safe -DCASE=nested
// run: safe -DCASE=variable_arrays
// run: safe -DCASE=masks
// run: safe -DCASE=out_of_handler
// run: safe -DCASE=in_threads -strict
#include <assert.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <string.h>

static void jump_from_depth(jmp_buf place, int depth, int value) {
  char padding[8] = {0};
  if (depth + padding[0] == 0) longjmp(place, value);
  jump_from_depth(place, depth - 1, value);
}

void values(void) {
  jmp_buf place;
  volatile int returns = 0;
  int unchanged = 7;
  switch (setjmp(place)) {
    case 0: assert(returns++ == 0); jump_from_depth(place, 3, 0); break;
    case 1: assert(returns++ == 1); jump_from_depth(place, 0, -5); break;
    case -5: assert(returns++ == 2); break;
    default: assert(0);
  }
  assert(returns == 3 && unchanged == 7);
}

static jmp_buf catcher;
static int caught;

static void rethrow(void) {
  jmp_buf outer;
  memcpy(outer, catcher, sizeof outer);
  if (!setjmp(catcher)) longjmp(catcher, 1);
  caught++;
  memcpy(catcher, outer, sizeof outer);
  longjmp(catcher, 1);
}

void nested(void) {
  if (!setjmp(catcher)) rethrow();
  assert(++caught == 2);
}

void variable_arrays(void) {
  volatile int size = 2;
  int before[size];
  before[1] = 5;
  jmp_buf place;
  if (!setjmp(place)) {
    int after[size];
    after[0] = 1;
    longjmp(place, after[0]);
  }
  assert(before[1] == 5);
}

static int is_blocked(int number) {
  sigset_t mask;
  sigprocmask(SIG_BLOCK, NULL, &mask);
  return sigismember(&mask, number);
}

static void block(int number) {
  sigset_t mask;
  sigemptyset(&mask);
  sigaddset(&mask, number);
  sigprocmask(SIG_BLOCK, &mask, NULL);
}

static sigjmp_buf escape;

void masks(void) {
  if (!sigsetjmp(escape, 1)) block(SIGUSR1), siglongjmp(escape, 1);
  assert(!is_blocked(SIGUSR1));
  if (!sigsetjmp(escape, 0)) block(SIGUSR1), siglongjmp(escape, 1);
  assert(is_blocked(SIGUSR1));
  if (!setjmp(catcher)) block(SIGUSR2), longjmp(catcher, 1);
  assert(is_blocked(SIGUSR2));
}

static void leave(int number) { siglongjmp(escape, number); }

void out_of_handler(void) {
  signal(SIGUSR1, leave);
  if (!sigsetjmp(escape, 1)) raise(SIGUSR1), assert(0);
  assert(!is_blocked(SIGUSR1));
  if (!sigsetjmp(escape, 0)) raise(SIGUSR1), assert(0);
  assert(is_blocked(SIGUSR1));
}

static _Thread_local jmp_buf own;

static void* jumper(void* result) {
  if (setjmp(own)) return result;
  longjmp(own, 1);
}

void in_threads(void) {
  pthread_t threads[2];
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], NULL, jumper, &threads[i]);
  for (int i = 0; i < 2; i++) {
    void* result;
    pthread_join(threads[i], &result);
    assert(result == &threads[i]);
  }
}

int main(void) { CASE(); }
