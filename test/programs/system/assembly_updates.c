// Only the lock makes an update indivisible.
// run: safe -check=race '-DUPDATE="lock; incl %0"'
// run: assertion '-DUPDATE="incl %0"'
// run: safe '-DUPDATE="lock xaddl %1, %0"'
// run: assertion '-DUPDATE="xaddl %1, %0"'
// run: safe '-DUPDATE="lock negl %0"' -DSTART=2
// run: assertion '-DUPDATE="negl %0"' -DSTART=2
// run: safe '-DUPDATE="lock btcl $0, %0"' -DSTART=2
// run: assertion '-DUPDATE="btcl $0, %0"' -DSTART=2
// run: safe '-DUPDATE="rdtsc; lock incl %0"'
#include <assert.h>
#include <pthread.h>
#ifndef START
#define START 0
#endif
int cell = START;

void *update(void *arg) {
  int one = 1;
  __asm__ volatile(UPDATE : "+m"(cell), "+r"(one) : : "memory", "eax", "edx");
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, update, 0);
  update(0);
  pthread_join(thread, 0);
  assert(cell == 2);
}
