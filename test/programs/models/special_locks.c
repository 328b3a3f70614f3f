// Robust mutexes, priority protocols, locks that prefer writers, and named semaphores.
// run: safe -DCASE=attributes
// run: safe -DCASE=repaired
// run: safe -DCASE=repaired -m32
// run: safe -DCASE=not_repaired
// run: safe -DCASE=dies_during_wait
// run: safe -DCASE=ceilings
// run: safe -DCASE=stray_unlock -no-check=misuse
// run: misuse -DCASE=stray_unlock
// run: safe -DCASE=writer_goes_first
// run: safe -DCASE=writer_gives_up
// run: safe -DCASE=named
// run: memory -DCASE=closed
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <unistd.h>
pthread_mutex_t mutex;
pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
pthread_rwlock_t lock = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
pthread_t thread;
int value;

#define GETS(getter, object, expected) assert(getter(object, &value) == 0 && value == (expected))
#define MAKE(setter, setting, type)        \
  pthread_mutexattr_t made;                \
  pthread_mutexattr_init(&made);           \
  setter(&made, setting);                  \
  pthread_mutexattr_settype(&made, type); \
  assert(pthread_mutex_init(&mutex, &made) == 0)

void attributes(void) {
  pthread_mutexattr_t a;
  pthread_mutexattr_init(&a);
  GETS(pthread_mutexattr_getprioceiling, &a, 1);
  assert(pthread_mutexattr_setprioceiling(&a, 0) == EINVAL && pthread_mutexattr_setprioceiling(&a, 99) == 0);
  assert(pthread_mutexattr_setprotocol(&a, 3) == EINVAL && pthread_mutexattr_setrobust(&a, 2) == EINVAL);
  pthread_mutexattr_setprotocol(&a, PTHREAD_PRIO_PROTECT);
  pthread_mutexattr_setrobust(&a, PTHREAD_MUTEX_ROBUST);
  pthread_mutexattr_settype(&a, PTHREAD_MUTEX_ERRORCHECK);
  pthread_mutexattr_setpshared(&a, PTHREAD_PROCESS_SHARED);
  GETS(pthread_mutexattr_getprioceiling, &a, 99);
  GETS(pthread_mutexattr_getprotocol, &a, PTHREAD_PRIO_PROTECT);
  GETS(pthread_mutexattr_getrobust, &a, PTHREAD_MUTEX_ROBUST);
  GETS(pthread_mutexattr_gettype, &a, PTHREAD_MUTEX_ERRORCHECK);
  GETS(pthread_mutexattr_getpshared, &a, PTHREAD_PROCESS_SHARED);
  assert(pthread_mutex_init(&mutex, &a) == ENOTSUP);
}

void *lock_and_end(void *arg) {
  pthread_mutex_lock(&mutex);
  pthread_cond_signal(&condition);
  return arg;
}

void abandon(int type) {
  MAKE(pthread_mutexattr_setrobust, PTHREAD_MUTEX_ROBUST, type);
  pthread_create(&thread, 0, lock_and_end, 0);
  pthread_join(thread, 0);
  assert(pthread_mutex_unlock(&mutex) == EPERM && pthread_mutex_consistent(&mutex) == EINVAL);
}

void repaired(void) {
  abandon(PTHREAD_MUTEX_NORMAL);
  assert(pthread_mutex_trylock(&mutex) == EOWNERDEAD && pthread_mutex_trylock(&mutex) == EBUSY);
  assert(pthread_mutex_consistent(&mutex) == 0 && pthread_mutex_consistent(&mutex) == EINVAL);
  assert(pthread_mutex_unlock(&mutex) == 0 && pthread_mutex_lock(&mutex) == 0);
}

void not_repaired(void) {
  abandon(PTHREAD_MUTEX_RECURSIVE);
  assert(pthread_mutex_lock(&mutex) == EOWNERDEAD && pthread_mutex_lock(&mutex) == 0);
  assert(pthread_mutex_unlock(&mutex) == ENOTRECOVERABLE && pthread_mutex_unlock(&mutex) == 0);
  assert(pthread_mutex_lock(&mutex) == ENOTRECOVERABLE && pthread_mutex_destroy(&mutex) == 0);
}

void dies_during_wait(void) {
  MAKE(pthread_mutexattr_setrobust, PTHREAD_MUTEX_ROBUST, PTHREAD_MUTEX_NORMAL);
  pthread_mutex_lock(&mutex);
  pthread_create(&thread, 0, lock_and_end, 0);
  while ((value = pthread_cond_wait(&condition, &mutex)) == 0) {}
  assert(value == EOWNERDEAD);
}

void ceilings(void) {
  assert(pthread_mutex_getprioceiling(&mutex, &value) == EINVAL);
  MAKE(pthread_mutexattr_setprotocol, PTHREAD_PRIO_PROTECT, PTHREAD_MUTEX_ERRORCHECK);
  assert(pthread_mutex_setprioceiling(&mutex, 100, &value) == EINVAL);
  assert(pthread_mutex_setprioceiling(&mutex, 5, &value) == 0 && value == 1);
  GETS(pthread_mutex_getprioceiling, &mutex, 5);
  assert(pthread_mutex_lock(&mutex) == EINVAL && pthread_mutex_lock(&mutex) == 0);
  assert(pthread_mutex_setprioceiling(&mutex, 6, &value) == EDEADLK && pthread_mutex_unlock(&mutex) == 0);
}

void stray_unlock(void) {
  MAKE(pthread_mutexattr_setprotocol, PTHREAD_PRIO_INHERIT, PTHREAD_MUTEX_NORMAL);
  assert(pthread_mutex_unlock(&mutex) == EPERM);
}

void *write_once(void *deadline) {
  if ((deadline ? pthread_rwlock_timedwrlock(&lock, deadline) : pthread_rwlock_wrlock(&lock)) != 0) return 0;
  value = 1;
  pthread_rwlock_unlock(&lock);
  return 0;
}

void writer_goes_first(void) {
  pthread_rwlock_rdlock(&lock);
  pthread_create(&thread, 0, write_once, 0);
  while (pthread_rwlock_tryrdlock(&lock) == 0) pthread_rwlock_unlock(&lock);
  pthread_rwlock_unlock(&lock);
  pthread_rwlock_rdlock(&lock);
  assert(value == 1);
}

void writer_gives_up(void) {
  pthread_rwlock_rdlock(&lock);
  pthread_create(&thread, 0, write_once, &(struct timespec){1, 0});
  assert(pthread_rwlock_rdlock(&lock) == 0 && pthread_join(thread, 0) == 0 && value == 0);
}

#define REFUSED(call, error) assert((call) == SEM_FAILED && errno == (error))

void named(void) {
  char name[32];
  sprintf(name, "/druba-test-%d", getpid());
  REFUSED(sem_open(name, 0), ENOENT);
  REFUSED(sem_open("/a/b", O_CREAT, 0600, 0), EINVAL);
  REFUSED(sem_open(name, O_CREAT, 0600, -1), EINVAL);
  sem_t *first = sem_open(name, O_CREAT | O_EXCL, 0600, 2);
  REFUSED(sem_open(name, O_CREAT | O_EXCL, 0600, 0), EEXIST);
  assert(sem_open(name, O_CREAT, 0600, 7) == first && sem_close(first) == 0);
  assert(sem_wait(first) == 0 && sem_close(first) == 0);
  first = sem_open(name + 1, 0);
  assert(sem_unlink(name) == 0 && sem_unlink(name) == -1 && errno == ENOENT);
  sem_t *second = sem_open(name, O_CREAT, 0600, 5);
  assert(sem_unlink(name) == 0 && second != first);
  GETS(sem_getvalue, first, 1);
  GETS(sem_getvalue, second, 5);
  assert(sem_close(&(sem_t){0}) == -1 && errno == EINVAL);
}

void closed(void) {
  sem_t *semaphore = sem_open("/closed", O_CREAT, 0600, 0);
  sem_close(semaphore);
  sem_post(semaphore);
}

int main(void) { CASE(); }
