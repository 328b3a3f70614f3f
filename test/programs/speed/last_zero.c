// One thread seeks the last zero of an array, while N others each set a cell from its neighbour. There are far
// more states than runs that differ, which suits a checker that stores none.
// run: safe -DN=5
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
atomic_int cells[N + 1];

void *seeker(void *unused) {
  int index = N;
  while (cells[index] != 0) index--;
  assert(index >= 0);
  return unused;
}

void *setter(void *id) {
  cells[(long)id] = cells[(long)id - 1] + 1;
  return 0;
}

int main(void) {
  pthread_t t[N + 1];
  pthread_create(&t[0], 0, seeker, 0);
  for (long i = 1; i <= N; i++) pthread_create(&t[i], 0, setter, (void *)i);
  for (int i = 0; i <= N; i++) pthread_join(t[i], 0);
}
