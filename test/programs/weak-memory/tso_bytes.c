// Under TSO a load may take some bytes from the buffer and some from memory.
// run: assertion -memory=tso
// run: safe -memory=sc
#include <assert.h>
#include <pthread.h>
#include <stdint.h>

static union {
  uint16_t whole;
  uint8_t part[2];
} u;
static int seen[2];
static void* side(void* arg) {
  int me = arg != 0;
  u.part[me] = 1;
  seen[me] = u.whole;
  assert(seen[me] >> 8 * me & 1);
  return 0;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, side, &t);
  side(0);
  pthread_join(t, 0);
  assert(seen[0] == 0x101 || seen[1] == 0x101);
  return 0;
}
