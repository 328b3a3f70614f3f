#include "account.h"

bool account_withdraw(struct account *account, int amount) {
#ifdef BROKEN
  /* Every access is under the lock, but the balance may fall between the test and the withdrawal. */
  bool enough = account_balance(account) >= amount;
  pthread_mutex_lock(&account->lock);
#else
  pthread_mutex_lock(&account->lock);
  bool enough = account->balance >= amount;
#endif
  if (enough) account->balance -= amount;
  pthread_mutex_unlock(&account->lock);
  return enough;
}
