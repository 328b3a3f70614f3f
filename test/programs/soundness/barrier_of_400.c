// This hangs in every run. The count is a constant, so a check up to 8 threads is no proof.
// run: deadlock
#include <pthread.h>
#define N 400
pthread_barrier_t b;
void *t(void *a) { pthread_barrier_wait(&b); return 0; }
int main(void) { pthread_barrier_init(&b, 0, N + 2); for (int i = 0; i < N; i++) { pthread_t h; pthread_create(&h, 0, t, 0); } pthread_barrier_wait(&b); }
