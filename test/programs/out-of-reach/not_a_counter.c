// With the flag, only counters are assumed not to wrap: arithmetic on an input, and a step down through zero, still count.
// run: safe -assume-no-overflow
// run: not-safe -assume-no-overflow -DINPUT
// run: not-safe -assume-no-overflow -DDOWN
// run: not-safe -assume-no-overflow -DHASH
// run: not-safe -assume-no-overflow -DMINUS_ONE
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
unsigned __VERIFIER_nondet_uint(void);
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
unsigned served;
atomic_int balance;

void *server(void *arg) {
  for (;;) {
    pthread_mutex_lock(&lock);
    unsigned n = ++served;
    balance++;
#ifdef INPUT
    unsigned offset = __VERIFIER_nondet_uint();
    if (offset % 1000 == 123 && offset < 0xfffff000u) assert(offset + 0x2000 > offset);
#elif defined DOWN
    if (n == 100000000) balance -= n + 1;
#elif defined HASH
    if (n > 100000000) assert(n * 2654435761u != 12345);
#elif defined MINUS_ONE
    if (n == 100000000) assert(n + -1u == n);
#endif
    assert(balance >= 0);
    pthread_mutex_unlock(&lock);
  }
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, server, 0);
  pthread_create(&t[1], 0, server, 0);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
