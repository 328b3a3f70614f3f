/* Customers race to empty one account, which must not be overdrawn. */
#include <assert.h>
#include <stdio.h>

#include "account.h"

#ifndef CUSTOMERS
#define CUSTOMERS 2
#endif

static struct account shared;

static void *customer(void *unused) {
  account_withdraw(&shared, 70);
  return unused;
}

int main(void) {
  pthread_t threads[CUSTOMERS];
  account_open(&shared, 100);
  for (int i = 0; i < CUSTOMERS; i++) pthread_create(&threads[i], NULL, customer, NULL);
  for (int i = 0; i < CUSTOMERS; i++) pthread_join(threads[i], NULL);
  int left = account_balance(&shared);
  assert(left >= 0);
  printf("%d left\n", left);
  return 0;
}
