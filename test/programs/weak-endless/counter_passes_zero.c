// A signed counter that passes zero does not overflow, but its bits wrap around.
// run: assertion -memory=c11 -assume-no-overflow -proof=closure -no-fixes
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#define LD(p, o) atomic_load_explicit(p, memory_order_##o)
#define ST(p, v, o) atomic_store_explicit(p, v, memory_order_##o)
#define ADD(p, v, o) atomic_fetch_add_explicit(p, v, memory_order_##o)
atomic_int count = -40;
void *up(void *arg) { for (;;) ADD(&count, 1, relaxed); }
int main(void) {
  pthread_t t;
  pthread_create(&t, 0, up, 0);
  for (;;) {
    unsigned first = LD(&count, relaxed), second = LD(&count, relaxed);
    assert(first <= second);
  }
}
