// A writer frees the old configuration once the reader has announced the new epoch.
// Broken: the epoch is raised before the pointer is replaced.
// run: safe
// run: memory -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
int *_Atomic current;
atomic_uint epoch, announced;

int *make_configuration(void) {
  int *configuration = malloc(sizeof *configuration);
  *configuration = 1;
  return configuration;
}

void *reader(void *arg) {
  for (;;) {
    assert(*current == 1);
    announced = epoch;
  }
}

int main(void) {
  current = make_configuration();
  pthread_t t;
  pthread_create(&t, 0, reader, 0);
  for (;;) {
#ifdef BROKEN
    const unsigned target = ++epoch;
    int *old = atomic_exchange(&current, make_configuration());
#else
    int *old = atomic_exchange(&current, make_configuration());
    const unsigned target = ++epoch;
#endif
    while (announced != target) {
    }
    free(old);
  }
}
