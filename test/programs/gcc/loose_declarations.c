// What GCC 12 takes with a warning, and Clang refuses.
// run: safe
// run: assertion -DWRONG
#include <assert.h>
#include <pthread.h>
count, index, exit;
inline __attribute__((noinline)) int three(void) { return 3; }
extern int three(void);

int worker(int id) {
  add(id);
  if (id) return;
}

void add(int amount) { __sync_fetch_and_add(&count, amount); }

void main(int argc, char *argv) {
  pthread_t thread;
  pthread_create(&thread, 0, worker, 2);
  add(argc);
#ifndef WRONG
  pthread_join(thread, 0);
#endif
  assert(count + index == three());
  return 0;
}
