// The function runs once, and no caller returns before it has ended.
// run: safe -check=race
// run: deadlock -DREENTER
#include <assert.h>
#include <pthread.h>
pthread_once_t once = PTHREAD_ONCE_INIT;
int calls, value;

void set_up(void) {
  calls++;
#ifdef REENTER
  pthread_once(&once, set_up);
#endif
  value = 42;
}

void *worker(void *arg) {
  assert(pthread_once(&once, set_up) == 0);
  assert(calls == 1 && value == 42);
  return arg;
}

int main(void) {
  pthread_t t[3];
  for (int i = 0; i < 3; i++) pthread_create(&t[i], 0, worker, 0);
  for (int i = 0; i < 3; i++) pthread_join(t[i], 0);
}
