// A ticket lock that takes by an update of the word, and gives back by an update of one half. It is right on every processor.
// run: safe -memory=tso -check=race
// run: unknown -memory=c11
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

static union {
  uint32_t whole;
  struct {
    uint16_t next, owner;
  };
} lock;
static int data;

static void* worker(void* arg) {
  uint32_t old = __atomic_fetch_or(&lock.whole, 1u << 16, __ATOMIC_ACQUIRE);
  if (old >> 16) return 0;
  data++;
  __atomic_fetch_and(&lock.owner, 0, __ATOMIC_RELEASE);
  return 0;
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, worker, 0);
  pthread_create(&t[1], 0, worker, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
