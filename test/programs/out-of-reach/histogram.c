// Any latency goes into one of four buckets. The clamp may be off by one.
// run: safe
// run: not-safe -DLIMIT=4000000
// run: memory -DLIMIT=9000000
#include <pthread.h>
#include <stdatomic.h>
unsigned __VERIFIER_nondet_uint(void);
#ifndef LIMIT
#define LIMIT 3999999
#endif
atomic_uint bucket[4];

void *recorder(void *arg) {
  for (;;) {
    unsigned micros = __VERIFIER_nondet_uint();
    if (micros > LIMIT && micros != 0) micros = 0;
    bucket[micros / 1000000]++;
  }
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, recorder, 0);
  pthread_create(&t[1], 0, recorder, 0);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
