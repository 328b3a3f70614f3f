// The workers are interchangeable, but main's joins are not: it hangs if it first joins the one that came second.
// With -DTICKS the first runs for ever, and the second is stuck though the two keep changing places in the state.
// run: hang -check=hang
// run: hang -check=hang -proof=reduced
// run: hang -check=hang -proof=sweep
// run: hang -check=hang -DTICKS
// run: hang -check=hang -DTICKS -no-reduce=merge
#include <pthread.h>
#include <stdatomic.h>
atomic_int arrived, released, beat;
void *worker(void *unused) {
  const int is_first = atomic_exchange(&arrived, 1) == 0;
#ifdef TICKS
  for (int phase = 0;; phase = (phase + 1) % 3) {
    do {
      beat = phase = (phase + 1) % 5;
    } while (!is_first && !released);
  }
#else
  while (!is_first && !released) {}
  return 0;
#endif
}
int main(void) {
  pthread_t t[2];
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, worker, 0);
  pthread_join(t[0], 0);
  released = 1;
  pthread_join(t[1], 0);
}
