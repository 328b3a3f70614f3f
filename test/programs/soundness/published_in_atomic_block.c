// An atomic block makes an object and publishes it. Another thread may read it before its life ends.
// run: assertion -no-check=memory
// run: assertion -no-check=memory -DLOCAL
// run: assertion -no-check=memory -proof=reduced
#include <assert.h>
#include <druba.h>
#include <pthread.h>
#include <stdlib.h>

int *shared;

void *publisher(void *arg) {
  druba_atomic_begin();
#ifdef LOCAL
  int p[1];
#else
  int *p = malloc(sizeof *p);
#endif
  *p = 1;
  shared = p;
  druba_atomic_end();
#ifndef LOCAL
  free(p);
#endif
  return arg;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, publisher, 0);
  druba_atomic_begin();
  int seen = shared ? *shared : 0;
  druba_atomic_end();
  assert(seen != 1);
  pthread_join(t, 0);
}
