// A test of full size that takes for granted that its consumers lag behind. They may keep up for the whole run.
// run: assertion
// run: assertion -hunt
// run: assertion -hunt -memory=tso -DJOBS=500
// run: assertion -hunt -memory=c11 -DJOBS=500
// run: unknown -hunt -DFIXED -max-work=1
#include <assert.h>
#include <pthread.h>
#ifndef JOBS
#define JOBS 5000
#endif

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t filled = PTHREAD_COND_INITIALIZER;
int jobs[JOBS], head, tail, closed;
long sum;

void *consumer(void *unused) {
  for (;;) {
    pthread_mutex_lock(&lock);
    while (head == tail && !closed) pthread_cond_wait(&filled, &lock);
    if (closed) break;
    sum += jobs[head++];
    pthread_mutex_unlock(&lock);
  }
  pthread_mutex_unlock(&lock);
  return unused;
}

int main(void) {
  pthread_t threads[3];
  for (int i = 0; i < 3; i++) pthread_create(&threads[i], 0, consumer, 0);
  for (int i = 0; i < JOBS; i++) {
    pthread_mutex_lock(&lock);
    jobs[tail++] = i;
    pthread_cond_signal(&filled);
    pthread_mutex_unlock(&lock);
  }
  pthread_mutex_lock(&lock);
  closed = 1;
  pthread_cond_broadcast(&filled);
  pthread_mutex_unlock(&lock);
  for (int i = 0; i < 3; i++) pthread_join(threads[i], 0);
#ifndef FIXED
  assert(head < JOBS);
#endif
  assert(sum == (long)head * (head - 1) / 2);
}
