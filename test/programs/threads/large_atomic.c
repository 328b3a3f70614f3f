// An atomic struct of a size that needs libatomic is never seen half written. A plain one is.
// run: safe -DQUALIFIER=_Atomic
// run: assertion -DQUALIFIER=
#include <assert.h>
#include <pthread.h>
typedef struct {
  long a, b, c;
} triple;
QUALIFIER triple shared;

void *writer(void *arg) {
  shared = (triple){1, 1, 1};
  return arg;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, writer, 0);
  const triple seen = shared;
  assert(seen.a == seen.b && seen.b == seen.c);
  pthread_join(t, 0);
}
