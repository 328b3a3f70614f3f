/* A bank account that threads share. */
#ifndef ACCOUNT_H
#define ACCOUNT_H

#include <pthread.h>
#include <stdbool.h>

struct account {
  pthread_mutex_t lock;
  int balance;
};

void account_open(struct account *account, int balance);
int account_balance(struct account *account);

/* Fails, and changes nothing, if the balance is too low. */
bool account_withdraw(struct account *account, int amount);

#endif
