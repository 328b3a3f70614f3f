// run: not-safe
// A view may not claim to know a bit of a handle.
#include <assert.h>
#include <pthread.h>
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER; unsigned served; unsigned long word;
void *work(void *a) {
  pthread_mutex_lock(&m);
  word = pthread_self(); // forgets to set the tag bit
  if (++served == 1000003) assert(word & 1);
  pthread_mutex_unlock(&m);
  return 0;
}
int main(void) { for (;;) { pthread_t t; pthread_create(&t, 0, work, 0); } }
