// Thread-local variables and errno belong to one thread, and die with it.
// run: safe -check=race
// run: memory -DUSE_AFTER_EXIT
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
_Thread_local long mine = 7;

void *worker(void *arg) {
  assert(mine == 7 && errno == 0);
  mine = (long)arg;
  if (arg) strtol("99999999999999999999", 0, 10);
  assert(mine == (long)arg && errno == (arg ? ERANGE : 0));
  return &mine;
}

int main(void) {
  pthread_t t;
  void *theirs;
  pthread_create(&t, 0, worker, (void *)1);
  worker(0);
  pthread_join(t, &theirs);
#ifdef USE_AFTER_EXIT
  *(long *)theirs = 0;
#endif
}
