// The gambler's way out needs a value that no search samples. That is no hang, and hides none that comes later.
// run: safe -check=hang
// run: hang -check=hang -DBUG
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
atomic_int turn, done;
void *worker(void *arg) {
  for (int i = 0; i < 3; i++) {
    if (turn != i) return arg;
    while (turn == i) {}
  }
#ifdef BUG
  while (!done) {}
#endif
  return arg;
}
void *counter(void *arg) {
  for (int i = 0; i < 3; i++) turn++;
  return arg;
}
void *gambler(void *arg) {
  while (rand() % 100 != 42) {}
  return arg;
}
int main(void) {
  pthread_t t[3];
  pthread_create(&t[0], 0, counter, 0);
  pthread_create(&t[1], 0, worker, 0);
  pthread_create(&t[2], 0, gambler, 0);
  pthread_exit(0);
}
