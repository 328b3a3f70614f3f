// Only a spurious failure would end the loop. The other thread shares nothing with it, so a search by
// persistent sets may run either alone.
// run: hang -check=hang
// run: hang -check=hang -proof=reduced
// run: hang -check=hang -proof=reduced -no-reduce=merge,commute
// run: hang -check=hang -proof=closure
#include <pthread.h>
#include <stdatomic.h>
atomic_int word, beat;
void *ticker(void *arg) {
  for (;;) beat = !beat;
}
void *spinner(void *arg) {
  for (int seen = 0; atomic_compare_exchange_weak(&word, &seen, 0);) {}
  word = 1;
  return arg;
}
int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, spinner, 0);
  pthread_create(&t[1], 0, ticker, 0);
  pthread_exit(0);
}
