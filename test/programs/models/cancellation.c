// Cancellation acts where it does in glibc, and runs the cleanup handlers and then the destructors.
// run: safe -DCASE=at_points -DPOINT=pthread_testcancel()
// run: safe -DCASE=at_points -DPOINT=sleep(1)
// run: safe -DCASE=at_points -DPOINT=pause() -strict
// run: safe -DCASE=at_points -DPOINT=sem_wait(&never) -strict
// run: safe -DCASE=at_points -DPOINT=sem_wait(&never) -m32
// run: safe -DCASE=at_points -DPOINT=read(ends[0],&byte,1)
// run: safe -DCASE=at_points -DPOINT=poll(0,0,-1)
// run: safe -DCASE=at_points -DPOINT=pthread_join(first,0)
// run: safe -DCASE=disabled
// run: safe -DCASE=in_condition -strict
// run: safe -DCASE=in_condition -DASYNCHRONOUS -memory=tso -check=all
// run: safe -DCASE=spinning -check=hang
// run: safe -DCASE=on_a_mutex
// run: safe -DCASE=of_itself
// run: safe -DCASE=in_once
// run: safe -DCASE=too_late
#include <assert.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <unistd.h>

static sem_t never, started, requested;
static int ends[2];
static pthread_t first;
static pthread_key_t key;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static long steps;

// A cancellation point in a handler does not act again.
static void step(void* digit) {
  pthread_testcancel();
  steps = 10 * steps + (long)digit;
}

static pthread_t start(void* (*function)(void*)) {
  pthread_t thread;
  pthread_create(&thread, NULL, function, NULL);
  return thread;
}

static void join_cancelled(pthread_t thread) {
  void* result;
  assert(pthread_join(thread, &result) == 0 && result == PTHREAD_CANCELED);
}

#ifdef POINT
static void* loop_at_point(void* unused) {
  char byte;
  pthread_setspecific(key, (void*)3);
  pthread_cleanup_push(step, (void*)2);
  pthread_cleanup_push(step, (void*)1);
  for (;;) POINT;
  pthread_cleanup_pop(0);
  pthread_cleanup_pop(0);
}

static void* await_request(void* unused) { return sem_wait(&requested), unused; }

void at_points(void) {
  assert(pipe(ends) == 0);
  pthread_key_create(&key, step);
  first = start(await_request);
  const pthread_t thread = start(loop_at_point);
  assert(pthread_cancel(thread) == 0);
  join_cancelled(thread);
  assert(steps == 123);
  sem_post(&requested);
  assert(pthread_join(first, NULL) == 0);
}
#endif

static void* put_off(void* unused) {
  int old;
  assert(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &old) == 0 && old == PTHREAD_CANCEL_ENABLE);
  sem_post(&started);
  sem_wait(&requested);
  step((void*)1);
  assert(pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, &old) == 0 && old == PTHREAD_CANCEL_DISABLE);
  steps++;
  pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
  steps++;
  return unused;
}

void disabled(void) {
  const pthread_t thread = start(put_off);
  sem_wait(&started);
  pthread_cancel(thread);
  sem_post(&requested);
  join_cancelled(thread);
  assert(steps == 2);
}

static void unlock(void* unused) { assert(pthread_mutex_unlock(&mutex) == 0); }

static void* wait_for_ever(void* unused) {
  pthread_mutex_lock(&mutex);
  pthread_cleanup_push(unlock, NULL);
#ifdef ASYNCHRONOUS
  pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
#endif
  for (;;) pthread_cond_wait(&condition, &mutex);
  pthread_cleanup_pop(0);
}

void in_condition(void) {
  const pthread_t thread = start(wait_for_ever);
  pthread_cond_signal(&condition);
  pthread_cancel(thread);
  join_cancelled(thread);
  assert(pthread_cond_destroy(&condition) == 0 && pthread_mutex_destroy(&mutex) == 0);
}

static void* spin(void* unused) {
  static atomic_int stop;
  pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
  while (!stop) {
  }
  return unused;
}

void spinning(void) {
  const pthread_t thread = start(spin);
  pthread_cancel(thread);
  join_cancelled(thread);
}

static void* lock(void* unused) {
  pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
  pthread_mutex_lock(&mutex);
  return unused;
}

void on_a_mutex(void) {
  pthread_mutex_lock(&mutex);
  const pthread_t thread = start(lock);
  pthread_cancel(thread);
  join_cancelled(thread);
}

static void* cancel_itself(void* unused) {
  assert(pthread_cancel(pthread_self()) == 0);
  steps++;
  pthread_testcancel();
  return unused;
}

void of_itself(void) {
  join_cancelled(start(cancel_itself));
  assert(steps == 1);
}

static pthread_once_t once = PTHREAD_ONCE_INIT;

static void first_time_for_ever(void) {
  if (steps++ == 0) sem_wait(&never);
}

static void* run_once(void* unused) { return pthread_once(&once, first_time_for_ever), unused; }

void in_once(void) {
  const pthread_t thread = start(run_once);
  pthread_cancel(thread);
  join_cancelled(thread);
  run_once(NULL);
  assert(steps == 2);
}

static void* no_point(void* unused) { return &steps; }

void too_late(void) {
  const pthread_t thread = start(no_point);
  usleep(10000);
  void* result;
  assert(pthread_cancel(thread) == 0 && pthread_join(thread, &result) == 0 && result == &steps);
}

int main(void) {
  sem_init(&never, 0, 0);
  sem_init(&started, 0, 0);
  sem_init(&requested, 0, 0);
  CASE();
}
