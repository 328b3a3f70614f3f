// N distinct threads each look once at a flag that another sets: 2^N outcomes, and many more states.
// run: safe -DN=6
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
atomic_int data, ready, seen[N];

void *writer(void *arg) {
  data = 1;
  ready = 1;
  return arg;
}

void *reader(void *id) {
  if (ready) seen[(long)id] = data;
  return 0;
}

int main(void) {
  pthread_t w, t[N];
  pthread_create(&w, 0, writer, 0);
  for (long i = 0; i < N; i++) pthread_create(&t[i], 0, reader, (void *)i);
  for (int i = 0; i < N; i++) pthread_join(t[i], 0);
  pthread_join(w, 0);
  for (int i = 0; i < N; i++) assert(seen[i] <= 1);
}
