// Random numbers are inputs, whatever the seed: a program should be right for any of them.
#include "library.h"

#include <stdlib.h>

// RAND_MAX is 2^31 - 1, and so is the limit of random and lrand48.
INLINE int any_random(void) { return (int)__druba_input(31, 0); }

int rand(void) { return any_random(); }

long random(void) { return any_random(); }

long lrand48(void) { return any_random(); }

long mrand48(void) { return (int32_t)__druba_input(32, 1); }

double drand48(void) { return (double)(int64_t)__druba_input(48, 0) * 0x1p-48; }

// The seed is read and written back, so a bad or shared seed is still found.
int rand_r(unsigned* seed) {
  volatile unsigned* cell = seed;
  *cell = *cell;
  return any_random();
}

void srand(UNUSED unsigned seed) {}

void srandom(UNUSED unsigned seed) {}

void srand48(UNUSED long seed) {}
