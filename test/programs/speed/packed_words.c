// Two threads take keys from a list, and check for each that any word comes back from being scrambled with it.
// The states are few, and the solver has a hard question for each key.
// run: safe -DKEYS=3 -jobs=1
// run: safe -DKEYS=12 -jobs=2
// run: assertion -DKEYS=12 -DLOSSY=10 -jobs=2
#include <assert.h>
#include <druba.h>
#include <pthread.h>
#include <stdint.h>

#ifndef LOSSY
#define LOSSY 0
#endif

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
unsigned taken;

static uint64_t scramble(uint64_t word, unsigned shift) { return word ^ word >> shift; }

static uint64_t unscramble(uint64_t word, unsigned shift) {
  uint64_t plain = word;
  for (unsigned known = shift; known < 64; known += shift) plain = word ^ plain >> shift;
  return plain;
}

static unsigned next_key(void) {
  pthread_mutex_lock(&lock);
  unsigned key = taken < KEYS ? ++taken : 0;
  pthread_mutex_unlock(&lock);
  return key;
}

void *worker(void *unused) {
  for (unsigned key; (key = next_key()) != 0;) {
    uint64_t number = druba_any_ulong();
    uint64_t word = scramble(number + key, 4 + key % 13);
    if (key == LOSSY && number == 123456789) word ^= 1;
    assert(unscramble(word, 4 + key % 13) - key == number);
  }
  return unused;
}

int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, worker, 0);
  pthread_create(&b, 0, worker, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
}
