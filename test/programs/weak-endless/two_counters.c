// Two counters rise in turn, and a reader that waits at one of them may still lag on the other.
// run: safe -memory=c11 -assume-no-overflow -DPUBLISH=memory_order_release -DSLACK=0
// run: safe -memory=tso -assume-no-overflow -DPUBLISH=memory_order_relaxed -DSLACK=0
// run: assertion -memory=c11 -assume-no-overflow -proof=closure -no-fixes -DPUBLISH=memory_order_relaxed -DSLACK=8
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#define LD(p, o) atomic_load_explicit(p, memory_order_##o)
#define ST(p, v, o) atomic_store_explicit(p, v, memory_order_##o)
#define ADD(p, v, o) atomic_fetch_add_explicit(p, v, memory_order_##o)
atomic_uint a, b;
void *up(void *arg) { for (;;) { ADD(&a, 1, relaxed); atomic_fetch_add_explicit(&b, 1, PUBLISH); } }
int main(void) {
  pthread_t t;
  pthread_create(&t, 0, up, 0);
  for (;;) {
    unsigned later = LD(&b, acquire), earlier = LD(&a, relaxed);
    assert(earlier + SLACK >= later);
  }
}
