// A reentrant section built from a plain mutex and a depth, entered by recursion to any depth.
// Broken: one path leaves the section twice.
// The correct form is not run here. The depth must match the number of frames, which a proof cannot follow.
// open: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
_Bool __VERIFIER_nondet_bool(void);
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
_Thread_local int depth;

void enter(void) {
  if (depth++ == 0) pthread_mutex_lock(&lock);
}

void leave(void) {
  assert(depth > 0);
  if (--depth == 0) pthread_mutex_unlock(&lock);
}

void update(void) {
  enter();
  if (__VERIFIER_nondet_bool()) update();
#ifdef BROKEN
  if (depth == 3) leave();
#endif
  leave();
}

void *worker(void *arg) {
  update();
  assert(depth == 0);
  return arg;
}

int main(void) {
  pthread_t t[2];
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, worker, 0);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
