// Nothing orders the initialisation of the object before its use.
// run: race -memory=c11 -DORDER=memory_order_relaxed
// run: race -memory=c11 -DORDER=memory_order_relaxed -DSEMAPHORE
// run: safe -memory=c11 -DORDER=memory_order_seq_cst
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

static pthread_mutex_t mutex;
static sem_t semaphore;
static atomic_int ready;

static void* maker(void* arg) {
#ifdef SEMAPHORE
  sem_init(&semaphore, 0, 1);
#else
  pthread_mutexattr_t a;
  pthread_mutexattr_init(&a);
  pthread_mutexattr_settype(&a, PTHREAD_MUTEX_RECURSIVE);
  pthread_mutex_init(&mutex, &a);
#endif
  atomic_store_explicit(&ready, 1, ORDER);
  return 0;
}

static void* user(void* arg) {
  if (!atomic_load_explicit(&ready, ORDER)) return 0;
#ifdef SEMAPHORE
  sem_wait(&semaphore);
#else
  pthread_mutex_lock(&mutex);
  pthread_mutex_lock(&mutex);
  pthread_mutex_unlock(&mutex);
  pthread_mutex_unlock(&mutex);
#endif
  return 0;
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, maker, 0);
  pthread_create(&t[1], 0, user, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
