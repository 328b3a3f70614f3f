// A flag that is read outside the mutex loses a wake-up unless both sides have a full fence.
// run: safe -memory=c11 -DORDER=memory_order_seq_cst
// run: deadlock -memory=c11 -DORDER=memory_order_acq_rel
// run: deadlock -memory=tso -DORDER=memory_order_acq_rel
// run: safe -memory=tso -DORDER=memory_order_seq_cst
#include <pthread.h>
#include <stdatomic.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t cond = PTHREAD_COND_INITIALIZER;
static atomic_int sleeping, work;

static void* worker(void* arg) {
  pthread_mutex_lock(&mutex);
  atomic_store_explicit(&sleeping, 1, memory_order_relaxed);
  atomic_thread_fence(ORDER);
  while (!atomic_load_explicit(&work, memory_order_relaxed)) pthread_cond_wait(&cond, &mutex);
  pthread_mutex_unlock(&mutex);
  return 0;
}

static void* poster(void* arg) {
  atomic_store_explicit(&work, 1, memory_order_relaxed);
  atomic_thread_fence(ORDER);
  if (atomic_load_explicit(&sleeping, memory_order_relaxed)) {
    pthread_mutex_lock(&mutex);
    pthread_cond_signal(&cond);
    pthread_mutex_unlock(&mutex);
  }
  return 0;
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, worker, 0);
  pthread_create(&t[1], 0, poster, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
