// Attributes, exit values, identity and the joins that do not wait.
// run: safe -DCASE=attributes
// run: safe -DCASE=exit_values
// run: safe -DCASE=identity
// run: safe -DCASE=poll_for_end
// run: safe -DCASE=give_up_waiting
// run: assertion -DCASE=expect_quick_end
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <semaphore.h>
sem_t done;

void *post(void *arg) {
  sem_post(&done);
  return arg;
}

void attributes(void) {
  pthread_attr_t attributes;
  int state;
  size_t size;
  pthread_attr_init(&attributes);
  assert(pthread_attr_getdetachstate(&attributes, &state) == 0 && state == PTHREAD_CREATE_JOINABLE);
  assert(pthread_attr_setdetachstate(&attributes, 9) == EINVAL);
  assert(pthread_attr_setstacksize(&attributes, PTHREAD_STACK_MIN - 1) == EINVAL);
  assert(pthread_attr_setstacksize(&attributes, 1 << 20) == 0);
  assert(pthread_attr_getstacksize(&attributes, &size) == 0 && size == 1 << 20);
  assert(pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED) == 0);
  sem_init(&done, 0, 0);
  pthread_t t;
  assert(pthread_create(&t, &attributes, post, 0) == 0 && pthread_attr_destroy(&attributes) == 0);
  assert(pthread_create(&t, 0, post, 0) == 0 && pthread_detach(t) == 0);
  sem_wait(&done);
  sem_wait(&done);
}

void leave(void *value) { pthread_exit(value); }

void *echo(void *arg) {
  if ((long)arg == 2) leave((void *)20);
  return arg;
}

void exit_values(void) {
  pthread_t a, b;
  void *result;
  pthread_create(&a, 0, echo, (void *)1);
  pthread_create(&b, 0, echo, (void *)2);
  assert(pthread_join(b, &result) == 0 && result == (void *)20);
  assert(pthread_join(a, &result) == 0 && result == (void *)1);
}

void *tell_identity(void *place) {
  *(pthread_t *)place = pthread_self();
  sem_post(&done);
  return 0;
}

void identity(void) {
  pthread_t t, told;
  sem_init(&done, 0, 0);
  pthread_create(&t, 0, tell_identity, &told);
  sem_wait(&done);
  assert(pthread_equal(t, told) && !pthread_equal(t, pthread_self()));
  pthread_join(told, 0);
}

void poll_for_end(void) {
  pthread_t t;
  void *result;
  pthread_create(&t, 0, echo, (void *)1);
  for (int error; (error = pthread_tryjoin_np(t, &result)) != 0;) assert(error == EBUSY);
  assert(result == (void *)1);
}

void *wait_for_main(void *arg) {
  sem_wait(&done);
  return arg;
}

void give_up_waiting(void) {
  const struct timespec past = {0, 0};
  pthread_t t;
  sem_init(&done, 0, 0);
  pthread_create(&t, 0, wait_for_main, 0);
  assert(pthread_timedjoin_np(t, 0, &past) == ETIMEDOUT);
  sem_post(&done);
  pthread_join(t, 0);
}

void expect_quick_end(void) {
  pthread_t t;
  pthread_create(&t, 0, echo, 0);
  assert(pthread_tryjoin_np(t, 0) == 0);
}

int main(void) { CASE(); }
