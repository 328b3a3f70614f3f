// Under TSO the fix turns only the stores into atomics, and the loads stay volatile.
// run: assertion -memory=tso
// run: safe -memory=tso -DFIXED
#include <assert.h>
#include <pthread.h>
#ifdef FIXED
#define SET(flag) __atomic_store_n(&flag, 1, __ATOMIC_SEQ_CST)
#else
#define SET(flag) flag = 1
#endif
volatile int x, y; int r1, r2;
void *w(void *a) { SET(x); r1 = y; return 0; }
int main(void) {
  pthread_t t; pthread_create(&t, 0, w, 0);
  SET(y); r2 = x;
  pthread_join(t, 0); assert(r1 || r2);
}
