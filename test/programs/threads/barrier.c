// A barrier separates phases and can be used again. Any thread may be the serial one, and that thread may
// free the barrier at once.
// run: safe
// run: assertion -DMAIN_IS_SERIAL
// run: deadlock -DCOUNT=4
// run: misuse -DNO_INIT
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#ifndef COUNT
#define COUNT 3
#endif
atomic_int arrived, serial;

void *worker(void *barrier) {
  arrived++;
  serial += pthread_barrier_wait(barrier) == PTHREAD_BARRIER_SERIAL_THREAD;
  assert(arrived == 3);
  if (pthread_barrier_wait(barrier) != PTHREAD_BARRIER_SERIAL_THREAD) return 0;
  pthread_barrier_destroy(barrier);
  free(barrier);
  return &serial;
}

int main(void) {
  pthread_barrier_t *barrier = calloc(1, sizeof *barrier);
  assert(pthread_barrier_init(barrier, 0, 0) == EINVAL);
#ifndef NO_INIT
  pthread_barrier_init(barrier, 0, COUNT);
#endif
  pthread_t t[2];
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, worker, barrier);
  void *was_serial = worker(barrier);
#ifdef MAIN_IS_SERIAL
  assert(was_serial);
#endif
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
  assert(serial == 1);
}
