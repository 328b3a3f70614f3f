// A signal wakes any one waiter, so waiters for different things need a broadcast. A wait may also wake by
// itself, but no program may count on that.
// run: safe
// run: deadlock -DWAKE=pthread_cond_signal
// run: assertion -DWAIT=if
#include <assert.h>
#include <pthread.h>
#ifndef WAKE
#define WAKE pthread_cond_broadcast
#endif
#ifndef WAIT
#define WAIT while
#endif
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
long turn;

void *player(void *arg) {
  pthread_mutex_lock(&lock);
  WAIT(turn != (long)arg) pthread_cond_wait(&changed, &lock);
  assert(turn++ == (long)arg);
  WAKE(&changed);
  pthread_mutex_unlock(&lock);
  return 0;
}

int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, player, (void *)1);
  pthread_create(&b, 0, player, (void *)2);
  player(0);
  pthread_join(a, 0);
  pthread_join(b, 0);
}
