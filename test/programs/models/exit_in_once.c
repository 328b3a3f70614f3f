// A thread that exits inside a once routine gives the flag up: after the routine's own cleanup handlers, and
// before those of its caller.
// run: safe -DCASE=in_order
// run: safe -DCASE=in_order -m32
// run: safe -DCASE=waiter_takes_over
// run: safe -DCASE=c11
// run: deadlock -DCASE=in_order -DINNER_HANDLER_ASKS
#include <assert.h>
#include <pthread.h>
#include <threads.h>
pthread_once_t once = PTHREAD_ONCE_INIT;
int calls, handled;

void routine(void);

void inner_handler(void *arg) {
#ifdef INNER_HANDLER_ASKS
  pthread_once(&once, routine);
#endif
  handled++;
}

void routine(void) {
  pthread_cleanup_push(inner_handler, 0);
  if (calls++ == 0) pthread_exit(0);
  pthread_cleanup_pop(0);
}

void outer_handler(void *arg) {
  pthread_once(&once, routine);
  assert(handled == 1 && calls == 2);
}

void *worker(void *arg) {
  pthread_cleanup_push(outer_handler, 0);
  pthread_once(&once, routine);
  pthread_cleanup_pop(0);
  return arg;
}

void run(int count) {
  pthread_t threads[2];
  for (int i = 0; i < count; i++) pthread_create(&threads[i], 0, worker, 0);
  for (int i = 0; i < count; i++) pthread_join(threads[i], 0);
  pthread_once(&once, routine);
  assert(calls == 2);
}

void in_order(void) { run(1); }

void waiter_takes_over(void) { run(2); }

once_flag flag = ONCE_FLAG_INIT;

void c11_routine(void) {
  if (calls++ == 0) thrd_exit(0);
}

int c11_worker(void *arg) {
  call_once(&flag, c11_routine);
  return 0;
}

void c11(void) {
  thrd_t thread;
  thrd_create(&thread, c11_worker, 0);
  thrd_join(thread, 0);
  call_once(&flag, c11_routine);
  assert(calls == 2);
}

int main(void) { CASE(); }
