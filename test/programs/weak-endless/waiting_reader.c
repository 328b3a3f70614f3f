// The reader is at its load before the counter first rises, and reads two early values long after.
// run: assertion -memory=c11 -assume-no-overflow -proof=closure -no-fixes
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#define LD(p, o) atomic_load_explicit(p, memory_order_##o)
#define ST(p, v, o) atomic_store_explicit(p, v, memory_order_##o)
#define ADD(p, v, o) atomic_fetch_add_explicit(p, v, memory_order_##o)
atomic_uint count;
atomic_int asked, answered;
void *up(void *arg) {
  while (!LD(&asked, relaxed)) {}
  for (;;) {
    if (ADD(&count, 1, relaxed) == 12) ST(&answered, 1, relaxed);
  }
}
int main(void) {
  pthread_t t;
  pthread_create(&t, 0, up, 0);
  ST(&asked, 1, relaxed);
  unsigned first = LD(&count, relaxed);
  int done = LD(&answered, relaxed);
  unsigned second = LD(&count, relaxed);
  assert(!(done && first == 3 && second == 4));
}
