// A rate limiter. The bucket never holds more than its capacity, whatever the elapsed times and the costs.
// Broken: the refill is clamped only if the elapsed time alone would fill the bucket.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
unsigned __VERIFIER_nondet_uint(void);
enum { CAPACITY = 100000 };
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
unsigned tokens;

void *refill(void *arg) {
  for (;;) {
    const unsigned elapsed = __VERIFIER_nondet_uint();
    pthread_mutex_lock(&lock);
#ifdef BROKEN
    tokens = elapsed >= CAPACITY ? CAPACITY : tokens + elapsed;
#else
    tokens = elapsed >= CAPACITY - tokens ? CAPACITY : tokens + elapsed;
#endif
    pthread_mutex_unlock(&lock);
  }
}

void *client(void *arg) {
  for (;;) {
    const unsigned cost = __VERIFIER_nondet_uint();
    pthread_mutex_lock(&lock);
    if (cost <= tokens) {
      tokens -= cost;
      assert(cost <= CAPACITY && tokens <= CAPACITY);
    }
    pthread_mutex_unlock(&lock);
  }
}

int main(void) {
  pthread_t t[2];
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, client, 0);
  refill(0);
}
