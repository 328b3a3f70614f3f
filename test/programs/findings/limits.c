// Programs at and past the machine's limits end in a verdict.
// run: unknown -DCASE=huge_object
// run: safe -DCASE=impossible_object
// run: safe -DCASE=large_objects_for_ever
// run: unknown -DCASE=endless_leak -timeout=2
// run: unknown -DCASE=endless_recursion -proof=search -timeout=2
// run: not-safe -DCASE=ten_thousand_threads
#include <assert.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
_Atomic int started;

void huge_object(void) { *(char *)malloc((size_t)1 << 30) = 1; }

void impossible_object(void) { assert(!malloc(SIZE_MAX) && !calloc(SIZE_MAX / 2, 4)); }

void large_objects_for_ever(void) {
  for (;;) {
    char *object = malloc(200 << 20);
    object[100 << 20] = 1;
    free(object);
  }
}

void endless_leak(void) {
  for (;;) *(int *)malloc(sizeof(int)) = 1;
}

void endless_recursion(void) { endless_recursion(); }

void *count(void *arg) {
  assert(++started < 10000);
  return arg;
}

void ten_thousand_threads(void) {
  static pthread_t threads[10000];
  for (int i = 0; i < 10000; i++) pthread_create(&threads[i], 0, count, 0);
  for (int i = 0; i < 10000; i++) pthread_join(threads[i], 0);
}

int main(void) { CASE(); }
