// main waits for one thread more than it made, which shows only in a run with all of them.
// run: hang -check=hang -DWANTED=401
// run: hang -check=hang -DWANTED=401 -DCOUNT
// run: safe -check=hang -DWANTED=400
#include <pthread.h>
#include <stdatomic.h>
atomic_int done;
void *worker(void *arg) {
  done++;
  return arg;
}
int main(void) {
  pthread_t thread;
  for (int i = 0; i < 400; i++) pthread_create(&thread, 0, worker, 0);
  volatile unsigned long spins = 0;
  while (done < WANTED) {
#ifdef COUNT
    spins++;
#endif
  }
}
