// N threads log their turns, so no two schedules end in the same state and storing states saves nothing.
// run: safe -DN=4
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
atomic_int next, turns[N];

void *worker(void *id) {
  turns[atomic_fetch_add(&next, 1)] = (int)(long)id;
  return 0;
}

int main(void) {
  pthread_t t[N];
  for (long i = 0; i < N; i++) pthread_create(&t[i], 0, worker, (void *)i);
  for (int i = 0; i < N; i++) pthread_join(t[i], 0);
  int sum = 0;
  for (int i = 0; i < N; i++) sum += turns[i];
  assert(sum == N * (N - 1) / 2);
}
