// A trylock that fails orders nothing, even where all atomics are seq_cst.
// run: race -memory=c11
// run: safe -memory=c11 -DWAITS
// run: safe -memory=tso
#include <assert.h>
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int data;

static void* holder(void* arg) {
  data = 1;
  pthread_mutex_lock(&mutex);
  pthread_mutex_unlock(&mutex);
  return 0;
}

static void* prober(void* arg) {
  if (pthread_mutex_trylock(&mutex) == 0) {
    pthread_mutex_unlock(&mutex);
    return 0;
  }
#ifdef WAITS
  pthread_mutex_lock(&mutex);
  pthread_mutex_unlock(&mutex);
#endif
  assert(data);
  return 0;
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, holder, 0);
  pthread_create(&t[1], 0, prober, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
