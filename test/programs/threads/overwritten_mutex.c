// A mutex is wiped while it is held, so a second thread gets in. The holder only goes on after that.
// run: assertion -DBY_HOLDER=0
// run: assertion -DBY_HOLDER=1
// run: assertion -DBY_HOLDER=0 -proof=reduced
// run: assertion -DBY_HOLDER=0 -proof=closure
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
atomic_int stage;
int inside;

void *intruder(void *unused) {
  while (stage != 1) {
  }
  if (!BY_HOLDER) memset(&lock, 0, sizeof(int));
  pthread_mutex_lock(&lock);
  stage = 2;
  while (stage != 3) {
  }
  assert(!inside);
  pthread_mutex_unlock(&lock);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, intruder, 0);
  pthread_mutex_lock(&lock);
  if (BY_HOLDER) memset(&lock, 0, sizeof(int));
  stage = 1;
  while (stage != 2) {
  }
  stage = 3;
  inside = 1;
  inside = 0;
  pthread_mutex_unlock(&lock);
  pthread_join(thread, 0);
}
