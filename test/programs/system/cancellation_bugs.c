// What goes wrong with cancellation, each beside its repair.
// run: deadlock -DCASE=no_point
// run: safe -DCASE=no_point -DFIXED
// run: hang -DCASE=busy -check=hang
// run: safe -DCASE=busy -check=hang -DFIXED
// run: deadlock -DCASE=before_the_push
// run: deadlock -DCASE=before_the_push -proof=closure
// run: deadlock -DCASE=before_the_push -memory=c11
// run: safe -DCASE=before_the_push -DFIXED
// run: assertion -DCASE=before_disabling
// run: assertion -DCASE=half_done
// run: assertion -DCASE=half_done -memory=tso
// run: assertion -DCASE=half_done -proof=closure
// run: safe -DCASE=half_done -DFIXED
// run: memory -DCASE=not_joined
// run: safe -DCASE=not_joined -DFIXED -strict
// run: misuse -DCASE=detached
// run: safe -DCASE=signal_passed_on -no-spurious
// run: safe -DCASE=endless_churn
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#ifdef FIXED
#define IF_FIXED(statement) statement
#define UNLESS_FIXED(statement)
#else
#define IF_FIXED(statement)
#define UNLESS_FIXED(statement) statement
#endif

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;

static pthread_t start(void* (*function)(void*), void* argument) {
  pthread_t thread;
  pthread_create(&thread, NULL, function, argument);
  return thread;
}

static void stop(pthread_t thread) {
  pthread_cancel(thread);
  pthread_join(thread, NULL);
}

static void unlock(void* unused) { pthread_mutex_unlock(&mutex); }

static void* lock(void* unused) {
  IF_FIXED(pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL));
  pthread_mutex_lock(&mutex);
  return unused;
}

void no_point(void) {
  pthread_mutex_lock(&mutex);
  stop(start(lock, NULL));
}

static void* spin(void* unused) {
  static atomic_int is_done;
  while (!is_done) IF_FIXED(pthread_testcancel());
  return unused;
}

void busy(void) { stop(start(spin, NULL)); }

static void* guard_late(void* unused) {
  UNLESS_FIXED(pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL));
  pthread_mutex_lock(&mutex);
  pthread_cleanup_push(unlock, NULL);
  for (;;) pause();
  pthread_cleanup_pop(0);
}

void before_the_push(void) {
  stop(start(guard_late, NULL));
  pthread_mutex_lock(&mutex);
}

static unsigned taken, given;

static void* move(void* unused) {
  for (;;) {
    IF_FIXED(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL));
    taken++;
    usleep(1);
    given++;
    IF_FIXED(pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, NULL));
    pthread_testcancel();
  }
}

void half_done(void) {
  stop(start(move, NULL));
  assert(taken == given);
}

static void* disable_late(void* unused) {
  pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL);
  taken++;
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
  given++;
  return unused;
}

void before_disabling(void) {
  stop(start(disable_late, NULL));
  assert(taken == given);
}

static void* toggle(void* cell) {
  for (;;) *(int*)cell ^= 1, sleep(1);
}

void not_joined(void) {
  int* cell = calloc(1, sizeof *cell);
  const pthread_t thread = start(toggle, cell);
  pthread_cancel(thread);
  IF_FIXED(pthread_join(thread, NULL));
  free(cell);
}

static void* idle(void* unused) { return unused; }

void detached(void) {
  const pthread_t thread = start(idle, NULL);
  pthread_detach(thread);
  pthread_cancel(thread);
}

static int items;

static void* consume(void* unused) {
  pthread_mutex_lock(&mutex);
  pthread_cleanup_push(unlock, NULL);
  while (items == 0) pthread_cond_wait(&condition, &mutex);
  items--;
  pthread_cleanup_pop(1);
  return unused;
}

static void produce(void) {
  pthread_mutex_lock(&mutex);
  items++;
  pthread_cond_signal(&condition);
  pthread_mutex_unlock(&mutex);
}

// A waiter that is cancelled does not swallow the signal that was meant for either.
void signal_passed_on(void) {
  const pthread_t first = start(consume, NULL), second = start(consume, NULL);
  produce();
  void* result;
  pthread_cancel(first);
  pthread_join(first, &result);
  if (result != PTHREAD_CANCELED) produce();
  pthread_join(second, NULL);
}

// Nothing is left of a thread that was cancelled, so the states run out.
void endless_churn(void) {
  for (;;) stop(start(consume, NULL));
}

int main(void) { CASE(); }
