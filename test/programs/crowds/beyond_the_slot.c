// Each thread gets its number in an array. A late one relies on more than its own slot.
// run: safe -no-check=memory,deadlock
// run: not-safe -no-check=memory,deadlock -DNEIGHBOUR
// run: not-safe -no-check=deadlock -DADDRESS
#include <assert.h>
#include <pthread.h>
#include <stdint.h>

enum { kCount = 20000 };
static int numbers[kCount];

static void *work(void *argument) {
  int *number = argument;
#ifdef NEIGHBOUR
  if (*number == 17000) assert(number[-1] == 0);
#elif defined ADDRESS
  assert(((uintptr_t)number & 0x10000) == 0);
#endif
  return (void *)(intptr_t)(*number < 0);
}

int main(void) {
  for (int i = 0; i < kCount; i++) {
    pthread_t thread;
    numbers[i] = i;
    pthread_create(&thread, 0, work, &numbers[i]);
  }
}
