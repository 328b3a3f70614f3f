// The stand-in's join knows no result, so it may not take it for null.
// run: assertion -proof=closure
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
#define COUNT 500
void *worker(void *arg) {
  int id = *(int *)arg;
  free(arg);
  return id == 450 ? (void *)1 : 0;
}
int main(void) {
  pthread_t threads[COUNT];
  for (int i = 0; i < COUNT; i++) {
    int *id = malloc(sizeof *id);
    *id = i;
    pthread_create(&threads[i], 0, worker, id);
  }
  for (int i = 0; i < COUNT; i++) {
    void *result;
    pthread_join(threads[i], &result);
    assert(!result);
  }
}
