// Cleanup handlers run, last first, when they are popped with a flag and when the thread exits.
// run: safe
// run: deadlock -DEXECUTE=0
// run: safe -DEXIT_INSIDE
#include <assert.h>
#include <pthread.h>
#ifndef EXECUTE
#define EXECUTE 1
#endif
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int notes;

void note(void *count) { ++*(int *)count; }

void unlock(void *mutex) {
  assert(notes == 1);
  pthread_mutex_unlock(mutex);
}

void *worker(void *arg) {
  pthread_mutex_lock(&lock);
  pthread_cleanup_push(unlock, &lock);
  pthread_cleanup_push(note, &notes);
#ifdef EXIT_INSIDE
  pthread_exit(arg);
#endif
  pthread_cleanup_pop(1);
  pthread_cleanup_pop(EXECUTE);
  pthread_exit(arg);
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, worker, 0);
  pthread_join(t, 0);
  pthread_mutex_lock(&lock);
}
