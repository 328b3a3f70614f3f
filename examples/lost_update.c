// A plain bug: both threads can read the balance before either writes it, and one deposit is lost.
//
// run: assertion
// run: race -check=race
#include <assert.h>
#include <pthread.h>

int balance;

void *deposit(void *arg) {
  balance += 10;
  return arg;
}

int main(void) {
  pthread_t a, b;
  pthread_create(&a, NULL, deposit, NULL);
  pthread_create(&b, NULL, deposit, NULL);
  pthread_join(a, NULL);
  pthread_join(b, NULL);
  assert(balance == 20);
}
