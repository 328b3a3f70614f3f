#include "account.h"

void account_open(struct account *account, int balance) {
  pthread_mutex_init(&account->lock, NULL);
  account->balance = balance;
}

int account_balance(struct account *account) {
  pthread_mutex_lock(&account->lock);
  int balance = account->balance;
  pthread_mutex_unlock(&account->lock);
  return balance;
}
