// Two like threads differ only in hidden values, by which a proof orders them. One keeps counting in vain.
// run: hang -check=hang -proof=closure -pred odd%2==0
// run: hang -check=hang -proof=plateau -pred odd%2==0
#include <pthread.h>
#include <stdatomic.h>
atomic_uchar arrived, beat;
void *worker(void *unused) {
  unsigned char odd = atomic_fetch_add(&arrived, 1);
  for (;;) {
    do {
      beat = 0;
      odd += 2;
    } while (odd % 2 != 0);
  }
}
int main(void) {
  pthread_t t[2];
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, worker, 0);
  pthread_exit(0);
}
