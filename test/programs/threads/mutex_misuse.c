// Each way to misuse a mutex.
// run: misuse -DCASE=unlock_free
// run: misuse -DCASE=destroy_locked
// run: misuse -DCASE=use_destroyed
// run: misuse -DCASE=use_uninitialised
// run: misuse -DCASE=initialise_locked
// run: misuse -DCASE=uninitialised_attributes
// run: deadlock -DCASE=lock_twice
// run: deadlock -DCASE=exit_holding
// run: memory -DCASE=use_freed
#include <pthread.h>
#include <stdlib.h>
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void *take(void *arg) {
  pthread_mutex_lock(&lock);
  return arg;
}

void unlock_free(void) { pthread_mutex_unlock(&lock); }

void destroy_locked(void) {
  pthread_mutex_lock(&lock);
  pthread_mutex_destroy(&lock);
}

void use_destroyed(void) {
  pthread_mutex_destroy(&lock);
  pthread_mutex_lock(&lock);
}

void use_uninitialised(void) { pthread_mutex_lock(malloc(sizeof(pthread_mutex_t))); }

void initialise_locked(void) {
  pthread_t t;
  pthread_create(&t, 0, take, 0);
  pthread_mutex_init(&lock, 0);
}

void uninitialised_attributes(void) {
  pthread_mutexattr_t attributes;
  pthread_mutex_init(&lock, &attributes);
}

void lock_twice(void) {
  take(0);
  take(0);
}

void exit_holding(void) {
  pthread_t t;
  pthread_create(&t, 0, take, 0);
  pthread_join(t, 0);
  take(0);
}

void use_freed(void) {
  pthread_mutex_t *mutex = malloc(sizeof *mutex);
  pthread_mutex_init(mutex, 0);
  free(mutex);
  pthread_mutex_lock(mutex);
}

int main(void) { CASE(); }
