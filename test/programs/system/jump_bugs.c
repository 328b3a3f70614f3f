// What goes wrong with longjmp.
// run: memory -DCASE=never_set
// run: memory -DCASE=returned
// run: memory -DCASE=shared_buffer
// run: memory -DCASE=dropped_frame
// run: deadlock -DCASE=past_the_unlock
// run: hang -DCASE=tries_for_ever -check=hang
// run: safe -DCASE=counts_for_ever
// run: assertion -DCASE=counts_for_ever -DLIMIT=50
#include <assert.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdatomic.h>

static jmp_buf place;

void never_set(void) { longjmp(place, 1); }

static void set(void) { setjmp(place); }

void returned(void) {
  set();
  longjmp(place, 1);
}

static void* attempt(void* unused) {
  if (!setjmp(place)) longjmp(place, 1);
  return unused;
}

void shared_buffer(void) {
  pthread_t threads[2];
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], NULL, attempt, NULL);
  for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
}

static int* error;

static void throw(void) {
  int code = 5;
  error = &code;
  longjmp(place, 1);
}

void dropped_frame(void) {
  if (!setjmp(place)) throw();
  assert(*error == 5);
}

void past_the_unlock(void) {
  static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  const int failed = setjmp(place);
  pthread_mutex_lock(&mutex);
  if (!failed) throw();
  pthread_mutex_unlock(&mutex);
}

void tries_for_ever(void) {
  static atomic_int is_ready;
  setjmp(place);
  if (!is_ready) longjmp(place, 1);
}

void counts_for_ever(void) {
  volatile unsigned tries = 0, failures = 0;
  if (setjmp(place)) failures++;
  assert(tries++ == failures);
#ifdef LIMIT
  assert(tries != LIMIT);
#endif
  longjmp(place, 1);
}

int main(void) { CASE(); }
