// POSIX condition variables.
#include "threads/condition.h"

#include "threads/attributes.h"

int pthread_cond_init(pthread_cond_t* condition, const pthread_condattr_t* attributes) {
  if (attributes) checked_attributes(attributes);
  condition_init(condition);
  return 0;
}

int pthread_cond_destroy(pthread_cond_t* condition) {
  condition_destroy(condition);
  return 0;
}

int pthread_cond_signal(pthread_cond_t* condition) {
  condition_signal(condition);
  return 0;
}

int pthread_cond_broadcast(pthread_cond_t* condition) {
  condition_broadcast(condition);
  return 0;
}

int pthread_cond_wait(pthread_cond_t* condition, pthread_mutex_t* mutex) {
  return condition_wait(condition, mutex, 0);
}

int pthread_cond_timedwait(pthread_cond_t* condition, pthread_mutex_t* mutex,
                           const struct timespec* deadline) {
  return condition_wait_until(condition, mutex, CLOCK_REALTIME, deadline);
}

int pthread_cond_clockwait(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t clock,
                           const struct timespec* deadline) {
  return condition_wait_until(condition, mutex, clock, deadline);
}
