// A store is seen by others though its thread goes on to end the process, or fails an assumption.
// run: assertion -memory=c11 '-DLAST=exit(0)'
// run: assertion -memory=tso '-DLAST=_Exit(0)'
// run: assertion -memory=c11 '-DLAST=__VERIFIER_assume(0)'
// run: assertion -memory=tso '-DLAST=__VERIFIER_assume(0)'
// run: assertion -memory=c11 '-DLAST=for(;;)'
// run: assertion -memory=tso '-DLAST=for(;;)'
// run: assertion -memory=tso '-DLAST=for(;;)' -proof=reduced
// run: assertion -memory=tso '-DLAST=sem_wait(&never)' -no-check=deadlock
// run: assertion -memory=c11 '-DLAST=sem_wait(&never)' -no-check=deadlock
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>

void __VERIFIER_assume(int);
static atomic_int x;
static sem_t never;

static void* writer(void* arg) {
  atomic_store_explicit(&x, 1, memory_order_relaxed);
  LAST;
  return 0;
}

static void* reader(void* arg) {
  assert(!atomic_load_explicit(&x, memory_order_relaxed));
  return 0;
}

int main(void) {
  sem_init(&never, 0, 0);
  pthread_t t[2];
  pthread_create(&t[0], 0, reader, 0);
  pthread_create(&t[1], 0, writer, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
