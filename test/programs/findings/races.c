// Data races, and the ways of publishing a value that prevent them.
// run: race -check=race -DFLAG=int
// run: safe -DFLAG=int
// run: safe -check=race -DFLAG=atomic_int
// run: race -check=race -DFLAG=atomic_int -DWRITE_AFTER
// run: race -check=race -DFLAG=atomic_int -DSHARED_STRTOK
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
FLAG ready;
int payload;
char neighbours[2];

void tokenise(void) {
#ifdef SHARED_STRTOK
  strtok((char[]){"a b"}, " ");
#endif
}

void *publish(void *arg) {
  tokenise();
  neighbours[0] = 1;
  payload = 1;
  ready = 1;
#ifdef WRITE_AFTER
  payload = 2;
#endif
  return arg;
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, publish, 0);
  tokenise();
  neighbours[1] = 1;
  const int seen = ready ? payload : 0;
  pthread_join(t, 0);
  return seen + payload;
}
