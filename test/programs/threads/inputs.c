// Clocks, rand and the number of processors are inputs, with the guarantees that they really have.
// run: safe -DCASE=ranges
// run: safe -DCASE=monotonic -DCLOCK=CLOCK_MONOTONIC
// run: assertion -DCASE=monotonic -DCLOCK=CLOCK_REALTIME
// run: assertion -DCASE=lucky_number
// run: assertion -DCASE=many_processors
#include <assert.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>
#ifndef CLOCK
#define CLOCK 0
#endif

void ranges(void) {
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  assert(now.tv_nsec >= 0 && now.tv_nsec < 1000000000);
  assert((int)time(0) + 5 > 0);
  assert(rand() >= 0);
  const long processors = sysconf(_SC_NPROCESSORS_ONLN);
  assert(processors >= 1 && processors == sysconf(_SC_NPROCESSORS_ONLN));
}

void monotonic(void) {
  struct timespec before, after;
  clock_gettime(CLOCK, &before);
  sleep(1);
  clock_gettime(CLOCK, &after);
  assert(after.tv_sec >= before.tv_sec);
}

void lucky_number(void) {
  srand(1);
  assert(rand() != 123456);
}

void many_processors(void) { assert(sysconf(_SC_NPROCESSORS_ONLN) > 1); }

int main(void) { CASE(); }
