// Which timed calls refuse a bad clock or deadline at once, and which only in place of waiting.
// run: safe -DCASE=mutexes
// run: safe -DCASE=mutexes -m32
// run: safe -DCASE=read_write_locks
// run: safe -DCASE=semaphores
// run: safe -DCASE=conditions
// run: safe -DCASE=joins
// run: safe -DCASE=sleeps
// run: safe -DCASE=null_deadlines
// run: memory -DCASE=null_deadlines -m32
// run: deadlock -DCASE=null_deadline_waits
// run: memory -DCASE=null_semaphore_deadline
// run: assertion -DCASE=carry_forgotten
// run: assertion -DCASE=join_with_bad_deadline -DRESULT=0
// run: assertion -DCASE=join_with_bad_deadline -DRESULT=EINVAL
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <threads.h>
#include <time.h>
#ifndef RESULT
#define RESULT 0
#endif
#define BAD_CLOCK CLOCK_BOOTTIME
const struct timespec past = {0, 0}, bad = {0, 1000000000}, bad_and_negative = {-1, -1};
const struct timespec *volatile none;
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
sem_t semaphore;

void mutexes(void) {
  assert(pthread_mutex_clocklock(&mutex, BAD_CLOCK, &past) == EINVAL);
  assert(pthread_mutex_timedlock(&mutex, &bad) == 0);
  assert(pthread_mutex_timedlock(&mutex, &bad) == EINVAL);
  assert(pthread_mutex_timedlock(&mutex, &bad_and_negative) == ETIMEDOUT);
  assert(pthread_mutex_clocklock(&mutex, CLOCK_MONOTONIC, &past) == ETIMEDOUT);

  pthread_mutex_t checking = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
  assert(pthread_mutex_lock(&checking) == 0 && pthread_mutex_trylock(&checking) == EBUSY);
  assert(pthread_mutex_timedlock(&checking, &past) == EDEADLK);
  assert(pthread_mutex_timedlock(&checking, &bad) == EDEADLK);
  assert(pthread_mutex_clocklock(&checking, BAD_CLOCK, &past) == EINVAL);

  mtx_t c11;
  assert(mtx_init(&c11, mtx_timed) == thrd_success && mtx_timedlock(&c11, &bad) == thrd_success);
  assert(mtx_timedlock(&c11, &bad) == thrd_error && mtx_timedlock(&c11, &past) == thrd_timedout);
}

void read_write_locks(void) {
  assert(pthread_rwlock_timedrdlock(&lock, &bad) == EINVAL);
  assert(pthread_rwlock_timedwrlock(&lock, &bad_and_negative) == EINVAL);
  assert(pthread_rwlock_clockwrlock(&lock, BAD_CLOCK, &past) == EINVAL);
  assert(pthread_rwlock_timedwrlock(&lock, &past) == 0);
  assert(pthread_rwlock_timedwrlock(&lock, &past) == EDEADLK);
  assert(pthread_rwlock_timedrdlock(&lock, &past) == EDEADLK);
  assert(pthread_rwlock_timedrdlock(&lock, &bad) == EINVAL);
  assert(pthread_rwlock_trywrlock(&lock) == EBUSY && pthread_rwlock_tryrdlock(&lock) == EBUSY);
}

void semaphores(void) {
  sem_init(&semaphore, 0, 1);
  assert(sem_timedwait(&semaphore, &bad) == -1 && errno == EINVAL);
  assert(sem_clockwait(&semaphore, BAD_CLOCK, &past) == -1 && errno == EINVAL);
  assert(sem_clockwait(&semaphore, CLOCK_MONOTONIC, &past) == 0);
  assert(sem_timedwait(&semaphore, &bad_and_negative) == -1 && errno == EINVAL);
  assert(sem_timedwait(&semaphore, &(struct timespec){-1, 0}) == -1 && errno == ETIMEDOUT);
}

void conditions(void) {
  pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
  pthread_mutex_lock(&mutex);
  assert(pthread_cond_timedwait(&condition, &mutex, &bad_and_negative) == EINVAL);
  assert(pthread_cond_clockwait(&condition, &mutex, BAD_CLOCK, &past) == EINVAL);
  assert(pthread_mutex_unlock(&mutex) == 0);
}

void *idle(void *arg) { return arg; }

void joins(void) {
  assert(pthread_timedjoin_np(pthread_self(), 0, &past) == EDEADLK);
  assert(pthread_tryjoin_np(pthread_self(), 0) == EBUSY);
  pthread_t thread;
  void *result;
  pthread_create(&thread, 0, idle, &mutex);
  assert(pthread_clockjoin_np(thread, 0, BAD_CLOCK, &past) == EINVAL);
  assert(pthread_clockjoin_np(thread, 0, BAD_CLOCK, none) == EINVAL);
  assert(pthread_timedjoin_np(thread, &result, none) == 0 && result == &mutex);
}

void sleeps(void) {
  assert(clock_nanosleep(CLOCK_MONOTONIC, 0, &past, 0) == 0);
  assert(clock_nanosleep(CLOCK_MONOTONIC, 0, &bad, 0) == EINVAL);
  assert(clock_nanosleep(CLOCK_THREAD_CPUTIME_ID, 0, &past, 0) == EINVAL);
  assert(clock_nanosleep(CLOCK_MONOTONIC_RAW, 0, &past, 0) == ENOTSUP);
  assert(thrd_sleep(&bad, 0) == -2);
  struct timespec time;
  assert(clock_gettime(99, &time) == -1 && errno == EINVAL);
  assert(clock_getres(CLOCK_MONOTONIC_COARSE, &time) == 0 && time.tv_nsec >= 1000000);
}

void null_deadlines(void) {
  assert(pthread_mutex_timedlock(&mutex, none) == 0);
  assert(pthread_rwlock_clockrdlock(&lock, BAD_CLOCK, none) == 0);
}

void null_deadline_waits(void) {
  pthread_mutex_lock(&mutex);
  pthread_mutex_timedlock(&mutex, none);
}

void null_semaphore_deadline(void) {
  sem_init(&semaphore, 0, 1);
  sem_timedwait(&semaphore, none);
}

void carry_forgotten(void) {
  struct timespec deadline;
  sem_init(&semaphore, 0, 1);
  clock_gettime(CLOCK_REALTIME, &deadline);
  deadline.tv_nsec += 1000000000;
  assert(sem_timedwait(&semaphore, &deadline) == 0);
}

// The result depends on the version of glibc.
void join_with_bad_deadline(void) {
  pthread_t thread;
  pthread_create(&thread, 0, idle, 0);
  assert(pthread_timedjoin_np(thread, 0, &bad) == RESULT);
}

int main(void) { CASE(); }
