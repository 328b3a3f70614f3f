// The handler that ends the process is the loop's way out, and no one asks for it.
// A thread's function of the same type is no handler.
// run: hang -check=hang -DSECOND=quit
// run: safe -check=hang -DSECOND=idle
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
atomic_int request;
static void *idle(void *arg) { return arg; }
static inline void *quit(void *arg) { exit(0); }
static void *helper(void *arg) { pthread_exit(arg); }
void *(*handlers[])(void *) = {idle, SECOND};
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, helper, 0);
  for (;;) handlers[request](0);
}
