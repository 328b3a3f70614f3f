// Readers share a read-write lock and writers do not.
// run: safe -DCASE=return_codes
// run: safe -DCASE=exclusion
// run: assertion -DCASE=exclusion -DREADERS_ARE_ALONE
// run: deadlock -DCASE=upgrade
// run: deadlock -DCASE=read_under_write
// run: misuse -DCASE=unlock_free
// run: misuse -DCASE=destroy_locked
// run: safe -DCASE=prefer_writers
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
atomic_int readers, writers;

void *reader(void *arg) {
  pthread_rwlock_rdlock(&lock);
  readers++;
  assert(writers == 0);
#ifdef READERS_ARE_ALONE
  assert(readers == 1);
#endif
  readers--;
  pthread_rwlock_unlock(&lock);
  return arg;
}

void *writer(void *arg) {
  pthread_rwlock_wrlock(&lock);
  assert(++writers == 1 && readers == 0);
  writers--;
  pthread_rwlock_unlock(&lock);
  return arg;
}

void exclusion(void) {
  pthread_t t[4];
  for (int i = 0; i < 4; i++) pthread_create(&t[i], 0, i % 2 ? reader : writer, 0);
  for (int i = 0; i < 4; i++) pthread_join(t[i], 0);
}

void return_codes(void) {
  const struct timespec past = {0, 0};
  assert(pthread_rwlock_init(&lock, 0) == 0);
  assert(pthread_rwlock_rdlock(&lock) == 0 && pthread_rwlock_tryrdlock(&lock) == 0);
  assert(pthread_rwlock_unlock(&lock) == 0);
  assert(pthread_rwlock_trywrlock(&lock) == EBUSY && pthread_rwlock_timedwrlock(&lock, &past) == ETIMEDOUT);
  assert(pthread_rwlock_unlock(&lock) == 0);
  assert(pthread_rwlock_trywrlock(&lock) == 0 && pthread_rwlock_tryrdlock(&lock) == EBUSY);
  assert(pthread_rwlock_unlock(&lock) == 0 && pthread_rwlock_destroy(&lock) == 0);
}

void upgrade(void) {
  pthread_rwlock_rdlock(&lock);
  pthread_rwlock_wrlock(&lock);
}

void read_under_write(void) {
  pthread_rwlock_wrlock(&lock);
  pthread_rwlock_rdlock(&lock);
}

void unlock_free(void) { pthread_rwlock_unlock(&lock); }

void destroy_locked(void) {
  pthread_rwlock_rdlock(&lock);
  pthread_rwlock_destroy(&lock);
}

void prefer_writers(void) {
  static pthread_rwlock_t fair = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
  pthread_rwlock_rdlock(&fair);
}

int main(void) { CASE(); }
