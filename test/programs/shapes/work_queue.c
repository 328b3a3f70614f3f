// A queue of any length with a flush, after which every job that was submitted is complete.
// Broken: the flush waits for an empty queue and forgets the jobs that are being worked on.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
_Bool __VERIFIER_nondet_bool(void);
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t has_work = PTHREAD_COND_INITIALIZER, idle = PTHREAD_COND_INITIALIZER;
long submitted, queued, completed;
int active;

void *worker(void *arg) {
  for (;;) {
    pthread_mutex_lock(&lock);
    while (queued == 0) pthread_cond_wait(&has_work, &lock);
    queued--;
    active++;
    pthread_mutex_unlock(&lock);

    pthread_mutex_lock(&lock);
    completed++;
    if (--active == 0 && queued == 0) pthread_cond_signal(&idle);
    pthread_mutex_unlock(&lock);
  }
}

int main(void) {
  pthread_t t[2];
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, worker, 0);
  for (;;) {
    pthread_mutex_lock(&lock);
    if (__VERIFIER_nondet_bool()) {
      submitted++;
      queued++;
      pthread_cond_signal(&has_work);
    } else {
#ifdef BROKEN
      while (queued > 0) pthread_cond_wait(&idle, &lock);
#else
      while (queued > 0 || active > 0) pthread_cond_wait(&idle, &lock);
#endif
      assert(completed == submitted);
    }
    pthread_mutex_unlock(&lock);
  }
}
