// A thread that was detached after its end is no reason to think that the others can go on.
// run: deadlock
// run: deadlock -proof=reduced
#include <pthread.h>
#include <semaphore.h>
sem_t never;
_Atomic int done;

void *brief(void *arg) {
  done = 1;
  return arg;
}

int main(void) {
  pthread_t t;
  sem_init(&never, 0, 0);
  pthread_create(&t, 0, brief, 0);
  while (!done) {
  }
  pthread_detach(t);
  sem_wait(&never);
}
