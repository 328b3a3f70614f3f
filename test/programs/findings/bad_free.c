// Frees of what malloc did not return, and a free that races with a use.
// run: memory -DCASE=twice
// run: memory -DCASE=interior
// run: memory -DCASE=global
// run: memory -DCASE=realloc_of_local
// run: memory -DCASE=before_join
// run: safe -DCASE=leak
#include <pthread.h>
#include <stdlib.h>
int cell;

void release(void *object) { free(object); }

void twice(void) {
  void *object = malloc(1);
  release(object);
  release(object);
}

void interior(void) { release((char *)malloc(8) + 4); }

void global(void) { release(&cell); }

void realloc_of_local(void) {
  int local;
  void *object = &local;
  release(realloc(object, 8));
}

void *fill(void *object) {
  *(int *)object = 1;
  return 0;
}

void before_join(void) {
  pthread_t t;
  void *object = malloc(sizeof(int));
  pthread_create(&t, 0, fill, object);
  release(object);
  pthread_join(t, 0);
}

void leak(void) { fill(malloc(sizeof(int))); }

int main(void) { CASE(); }
