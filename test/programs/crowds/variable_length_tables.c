// Handles and arguments in arrays of variable length, whose scope must outlast every thread.
// run: safe -proof=closure -DJOINED=500
// run: memory -proof=closure -DJOINED=499
#include <assert.h>
#include <pthread.h>
void *worker(void *arg) {
  assert(*(int *)arg >= 0);
  return 0;
}
void run(int count) {
  pthread_t threads[count];
  int ids[count];
  for (int i = 0; i < count; i++) {
    ids[i] = i;
    pthread_create(&threads[i], 0, worker, &ids[i]);
  }
  for (int i = 0; i < JOINED; i++) pthread_join(threads[i], 0);
}
int main(void) { run(500); }
