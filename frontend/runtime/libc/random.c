// Random numbers are inputs, whatever the seed: a program should be right for any of them.
#include "library.h"

#include <stdlib.h>

// RAND_MAX is 2^31 - 1, and so is the limit of random and lrand48.
INLINE int any_random(void) { return (int)__druba_input(31, 0); }

int rand(void) { return any_random(); }

long random(void) { return any_random(); }

// glibc locks the state of rand and random, but not the one that the *rand48 calls share.
static volatile char rand48_state;

INLINE void update_unlocked_state(void) {
  if (__druba_checks(DRUBA_RACE) && !__druba_replays_first_revision()) rand48_state = 0;
}

long lrand48(void) {
  update_unlocked_state();
  return any_random();
}

long mrand48(void) {
  update_unlocked_state();
  return (int32_t)__druba_input(32, 1);
}

double drand48(void) {
  update_unlocked_state();
  return (double)(int64_t)__druba_input(48, 0) * 0x1p-48;
}

// The seed is read and written back, so a bad or shared seed is still found.
int rand_r(unsigned* seed) {
  __druba_simplified(DRUBA_CONSTANT_SEED);
  volatile unsigned* cell = seed;
  *cell = *cell;
  return any_random();
}

void srand(UNUSED unsigned seed) {}

void srandom(UNUSED unsigned seed) {}

void srand48(UNUSED long seed) { update_unlocked_state(); }
