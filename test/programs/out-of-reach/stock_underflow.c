// Stock goes out only when there is some. The broken form skips the check once; the assertion, not the wrap, comes first.
// run: safe -assume-no-overflow
// run: not-safe -assume-no-overflow -DRUSH=100000000
// run: not-safe -assume-no-overflow -DRUSH=100000000 -DCHECK_FIRST
// run: not-safe -assume-no-overflow -DRUSH=100000000 -DCHECK_FIRST -DSTOCK=unsigned
// run: not-safe -DRUSH=100000000 -DCHECK_FIRST -DSTOCK=int
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#ifndef STOCK
#define STOCK atomic_uint
#endif
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
STOCK stock;
unsigned orders;

void *shop(void *arg) {
  for (;;) {
    pthread_mutex_lock(&lock);
    int rush = 0;
#ifdef RUSH
    rush = ++orders == RUSH;
#endif
    if (arg) stock++;
    else if (stock > 0 || rush) {
#ifdef CHECK_FIRST
      assert(stock > 0);
      stock--;
#else
      assert(stock-- > 0);
#endif
    }
    pthread_mutex_unlock(&lock);
  }
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, shop, (void *)0);
  pthread_create(&t[1], 0, shop, (void *)1);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
