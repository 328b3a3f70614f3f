// A critical section is one step of the search, unless another thread can tell that it is under way.
// run: safe
// run: assertion -DLOOK=try_lock
// run: assertion -DLOOK=try_lock_atomically
// run: assertion -DLOOK=read_without_lock
// run: assertion -DLOOK=read_under_other_lock
// run: assertion -DLOOK=read_after_lock
// run: assertion -DLOOK=copy_lock
// run: misuse -DLOOK=reset_lock
// run: race -DLOOK=read_after_lock -no-check=assertion -check=race
#include <assert.h>
#include <druba.h>
#include <pthread.h>
#include <string.h>
pthread_mutex_t lock, other;
int busy;

void try_lock(void) {
  assert(pthread_mutex_trylock(&lock) == 0);
  pthread_mutex_unlock(&lock);
}

void try_lock_atomically(void) {
  druba_atomic_begin();
  druba_assume(pthread_mutex_trylock(&lock) != 0);
  assert(!"the lock can be seen held");
  druba_atomic_end();
}

void read_without_lock(void) { assert(!busy); }

void read_under_other_lock(void) {
  pthread_mutex_lock(&other);
  assert(!busy);
  pthread_mutex_unlock(&other);
}

void read_under_lock(void) {
  pthread_mutex_lock(&lock);
  assert(!busy);
  pthread_mutex_unlock(&lock);
}

void read_after_lock(void) {
  read_under_lock();
  assert(!busy);
}

void copy_lock(void) { assert(memcmp(&lock, &other, sizeof lock) == 0); }

void reset_lock(void) {
  pthread_mutex_init(&lock, 0);
}

#ifndef LOOK
#define LOOK read_under_lock
#endif

void *work(void *arg) {
  for (;;) {
    pthread_mutex_lock(&lock);
    busy = 1;
    busy = 0;
    pthread_mutex_unlock(&lock);
  }
}

int main(void) {
  pthread_t t;
  pthread_create(&t, 0, work, 0);
  pthread_create(&t, 0, work, 0);
  LOOK();
}
