// Each case is misuse. If that is not checked, the run goes on as it does with glibc, up to a later fault.
// run: misuse -DCASE=stray_unlock
// run: safe -DCASE=stray_unlock -no-check=misuse
// run: memory -DCASE=stray_unlock -no-check=misuse -DTHEN_FAIL
// run: misuse -DCASE=unlock_for_another
// run: safe -DCASE=unlock_for_another -no-check=misuse
// run: memory -DCASE=unlock_for_another -no-check=misuse -DTHEN_FAIL
// run: misuse -DCASE=wait_without_mutex
// run: safe -DCASE=wait_without_mutex -no-check=misuse
// run: memory -DCASE=wait_without_mutex -no-check=misuse -DTHEN_FAIL
// run: misuse -DCASE=destroy_locked_mutex
// run: safe -DCASE=destroy_locked_mutex -no-check=misuse
// run: memory -DCASE=destroy_locked_mutex -no-check=misuse -DTHEN_FAIL
// run: misuse -DCASE=destroyed_mutex
// run: safe -DCASE=destroyed_mutex -no-check=misuse
// run: memory -DCASE=destroyed_mutex -no-check=misuse -DTHEN_FAIL
// run: misuse -DCASE=mutex_made_again
// run: safe -DCASE=mutex_made_again -no-check=misuse
// run: memory -DCASE=mutex_made_again -no-check=misuse -DTHEN_FAIL
// run: misuse -DCASE=spinlocks
// run: safe -DCASE=spinlocks -no-check=misuse
// run: memory -DCASE=spinlocks -no-check=misuse -DTHEN_FAIL
// run: misuse -DCASE=semaphores
// run: safe -DCASE=semaphores -no-check=misuse
// run: memory -DCASE=semaphores -no-check=misuse -DTHEN_FAIL
// run: misuse -DCASE=destroyed_objects
// run: safe -DCASE=destroyed_objects -no-check=misuse
// run: memory -DCASE=destroyed_objects -no-check=misuse -DTHEN_FAIL
// run: misuse -DCASE=unlock_for_a_reader
// run: safe -DCASE=unlock_for_a_reader -no-check=misuse
// run: memory -DCASE=unlock_for_a_reader -no-check=misuse -DTHEN_FAIL
// run: misuse -DCASE=deleted_key
// run: safe -DCASE=deleted_key -no-check=misuse
// run: memory -DCASE=deleted_key -no-check=misuse -DTHEN_FAIL
// run: misuse -DCASE=attributes
// run: safe -DCASE=attributes -no-check=misuse
// run: memory -DCASE=attributes -no-check=misuse -DTHEN_FAIL
// run: misuse -DCASE=c11_unlock
// run: safe -DCASE=c11_unlock -no-check=misuse
// run: memory -DCASE=c11_unlock -no-check=misuse -DTHEN_FAIL
// run: misuse -DCASE=join_detached
// run: safe -DCASE=join_detached -no-check=misuse
// run: memory -DCASE=join_detached -no-check=misuse -DTHEN_FAIL
// run: memory -DCASE=uninitialised -no-check=misuse -DTHEN_FAIL
// run: assertion -DCASE=exclusion_is_lost -no-check=misuse
// run: deadlock -DCASE=zeroed_spinlock -no-check=misuse
// run: safe -DCASE=unlock_for_a_waiter -no-check=misuse,deadlock
// run: safe -DCASE=unlock_for_a_waiter -no-check=misuse
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <threads.h>
const struct timespec past = {0, 0};
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
pthread_spinlock_t spinlock;
sem_t semaphore;

void in_another_thread(void *(*function)(void *)) {
  pthread_t thread;
  pthread_create(&thread, 0, function, 0);
  pthread_join(thread, 0);
}

void stray_unlock(void) {
  assert(pthread_mutex_unlock(&mutex) == 0 && pthread_mutex_trylock(&mutex) == 0);
  assert(pthread_mutex_unlock(&mutex) == 0 && pthread_mutex_destroy(&mutex) == EBUSY);
}

void *unlock_mutex(void *arg) {
  assert(pthread_mutex_unlock(&mutex) == 0);
  return arg;
}

void unlock_for_another(void) {
  pthread_mutex_lock(&mutex);
  in_another_thread(unlock_mutex);
  assert(pthread_mutex_lock(&mutex) == 0);
  assert(pthread_mutex_unlock(&mutex) == 0 && pthread_mutex_destroy(&mutex) == 0);
}

void unlock_for_a_waiter(void) {
  pthread_t thread;
  pthread_mutex_lock(&mutex);
  pthread_create(&thread, 0, unlock_mutex, 0);
  pthread_mutex_lock(&mutex);
  pthread_join(thread, 0);
}

void wait_without_mutex(void) {
  pthread_cond_timedwait(&condition, &mutex, &past);
  assert(pthread_mutex_trylock(&mutex) == EBUSY);
}

void destroy_locked_mutex(void) {
  pthread_mutex_lock(&mutex);
  assert(pthread_mutex_destroy(&mutex) == EBUSY && pthread_mutex_unlock(&mutex) == 0);
  assert(pthread_mutex_destroy(&mutex) == 0);
}

void destroyed_mutex(void) {
  pthread_mutex_destroy(&mutex);
  assert(pthread_mutex_lock(&mutex) == EINVAL && pthread_mutex_trylock(&mutex) == EINVAL);
  assert(pthread_mutex_unlock(&mutex) == EINVAL && pthread_mutex_destroy(&mutex) == 0);
  assert(pthread_cond_wait(&condition, &mutex) == EINVAL);
}

void mutex_made_again(void) {
  pthread_mutex_lock(&mutex);
  assert(pthread_mutex_init(&mutex, 0) == 0 && pthread_mutex_lock(&mutex) == 0);
}

void *unlock_spinlock(void *arg) {
  assert(pthread_spin_unlock(&spinlock) == 0);
  return arg;
}

void spinlocks(void) {
  pthread_spin_init(&spinlock, 0);
  pthread_spin_lock(&spinlock);
  assert(pthread_spin_destroy(&spinlock) == 0 && pthread_spin_trylock(&spinlock) == EBUSY);
  in_another_thread(unlock_spinlock);
  assert(pthread_spin_destroy(&spinlock) == 0 && pthread_spin_trylock(&spinlock) == 0);
}

void semaphores(void) {
  assert(sem_trywait(&semaphore) == -1 && errno == EAGAIN);
  assert(sem_post(&semaphore) == 0 && sem_destroy(&semaphore) == 0 && sem_wait(&semaphore) == 0);
}

void destroyed_objects(void) {
  assert(pthread_cond_destroy(&condition) == 0 && pthread_cond_signal(&condition) == 0);
  assert(pthread_rwlock_wrlock(&lock) == 0 && pthread_rwlock_destroy(&lock) == 0);
  assert(pthread_rwlock_tryrdlock(&lock) == EBUSY && pthread_rwlock_unlock(&lock) == 0);
  pthread_barrier_t barrier;
  pthread_barrier_init(&barrier, 0, 1);
  pthread_barrier_destroy(&barrier);
  assert(pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD);
}

void *unlock_lock(void *arg) {
  assert(pthread_rwlock_unlock(&lock) == 0);
  return arg;
}

void unlock_for_a_reader(void) {
  pthread_rwlock_rdlock(&lock);
  in_another_thread(unlock_lock);
  assert(pthread_rwlock_trywrlock(&lock) == 0);
}

void deleted_key(void) {
  pthread_key_t key, successor;
  pthread_key_create(&key, 0);
  pthread_setspecific(key, &key);
  pthread_key_delete(key);
  assert(!pthread_getspecific(key) && pthread_setspecific(key, &key) == EINVAL);
  assert(pthread_key_delete(key) == EINVAL);
  pthread_key_create(&successor, 0);
  assert(pthread_setspecific(key, &key) == 0 && pthread_getspecific(successor) == &key);
}

void attributes(void) {
  pthread_mutexattr_t recursive;
  pthread_mutexattr_init(&recursive);
  pthread_mutexattr_settype(&recursive, PTHREAD_MUTEX_RECURSIVE);
  pthread_mutexattr_destroy(&recursive);
  pthread_mutex_init(&mutex, &recursive);
  assert(pthread_mutex_lock(&mutex) == 0 && pthread_mutex_lock(&mutex) == 0);
}

void c11_unlock(void) {
  mtx_t recursive;
  mtx_init(&recursive, mtx_recursive);
  assert(mtx_unlock(&recursive) == thrd_error);
}

void *lock_mutex(void *arg) {
  pthread_mutex_lock(&mutex);
  return arg;
}

void join_detached(void) {
  pthread_t thread;
  void *result = &result;
  pthread_mutex_lock(&mutex);
  pthread_create(&thread, 0, lock_mutex, 0);
  assert(pthread_detach(thread) == 0 && pthread_detach(thread) == EINVAL);
  assert(pthread_join(thread, &result) == EINVAL && result == &result);
  pthread_mutex_unlock(&mutex);
}

void nothing(void) {}

void uninitialised(void) {
  struct {
    pthread_mutex_t mutex;
    pthread_cond_t condition;
    pthread_rwlock_t lock;
    pthread_once_t once;
    pthread_attr_t attributes;
    sem_t semaphore;
  } all;
  pthread_t thread;
  pthread_mutex_lock(&all.mutex);
  pthread_cond_signal(&all.condition);
  pthread_rwlock_wrlock(&all.lock);
  pthread_once(&all.once, nothing);
  pthread_create(&thread, &all.attributes, lock_mutex, 0);
  sem_post(&all.semaphore);
  sem_wait(&all.semaphore);
}

int inside;

void *enter(void *arg) {
  pthread_mutex_lock(&mutex);
  assert(++inside == 1);
  inside--;
  pthread_mutex_unlock(&mutex);
  return arg;
}

void exclusion_is_lost(void) {
  pthread_t threads[2];
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], 0, enter, 0);
  pthread_mutex_unlock(&mutex);
  for (int i = 0; i < 2; i++) pthread_join(threads[i], 0);
}

void zeroed_spinlock(void) { pthread_spin_lock(&spinlock); }

int main(void) {
  CASE();
#ifdef THEN_FAIL
  *(volatile int *)0 = 0;
#endif
}
