// run: assertion -no-check=misuse -proof=reduced -no-reduce=merge -no-reduce=random -no-reduce=sweep
// run: assertion -no-check=misuse
// The loop of one thread closes inside an atomic section, where no other thread can run. The search with
// persistent sets must still give the others a turn.
#include <assert.h>
#include <pthread.h>

void __VERIFIER_atomic_begin(void), __VERIFIER_atomic_end(void);
_Thread_local int own;
int zero, *flag = &zero, shared;
pthread_mutex_t idle = PTHREAD_MUTEX_INITIALIZER;

void *loop(void *arg) {
  for (;;) {
    __VERIFIER_atomic_begin();
    if (*flag == 0) pthread_mutex_unlock(&idle);
    __VERIFIER_atomic_end();
    own = 1 - own;
  }
}

void *fail(void *arg) {
  shared = 1;
  assert(shared == 0);
  return 0;
}

int main(void) {
  pthread_t threads[2];
  pthread_create(&threads[0], 0, loop, 0);
  pthread_create(&threads[1], 0, fail, 0);
  shared = 0;
}
