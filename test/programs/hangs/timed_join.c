// A join that times out is no wait: its caller goes on, and here lets the worker end.
// With -DBUG it only tries again, while the worker runs for ever.
// run: safe -check=hang
// run: safe -check=hang -proof=reduced
// run: hang -check=hang -DBUG
// run: hang -check=hang -DBUG -DCOUNT
#define _GNU_SOURCE
#include <pthread.h>
#include <stdatomic.h>
atomic_int stop, beat;
void *worker(void *arg) {
#ifdef BUG
  for (;;) beat = !beat;
#endif
  while (!stop) beat = !beat;
  return arg;
}
int main(void) {
  const struct timespec deadline = {1, 0};
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  volatile unsigned long tries = 0;
  if (pthread_timedjoin_np(thread, 0, &deadline) == 0) return 0;
  stop = 1;
  while (pthread_tryjoin_np(thread, 0) != 0) {
#ifdef COUNT
    tries++;
#endif
  }
}
