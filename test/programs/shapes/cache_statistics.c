// Counters in a struct: every lookup is a hit or a miss, also in a snapshot that is copied out.
// Broken: a miss is counted only after the lock was dropped for the slow path.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
_Bool __VERIFIER_nondet_bool(void);
struct statistics {
  unsigned long lookups, hits, misses;
};
struct cache {
  pthread_mutex_t lock;
  struct statistics statistics;
} cache = {PTHREAD_MUTEX_INITIALIZER};

void look_up(struct cache *c) {
  pthread_mutex_lock(&c->lock);
  c->statistics.lookups++;
  if (__VERIFIER_nondet_bool()) {
    c->statistics.hits++;
  } else {
#ifdef BROKEN
    pthread_mutex_unlock(&c->lock);
    pthread_mutex_lock(&c->lock);
#endif
    c->statistics.misses++;
  }
  pthread_mutex_unlock(&c->lock);
}

void *client(void *arg) {
  for (;;) look_up(arg);
}

int main(void) {
  pthread_t t[2];
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, client, &cache);
  for (;;) {
    pthread_mutex_lock(&cache.lock);
    const struct statistics snapshot = cache.statistics;
    pthread_mutex_unlock(&cache.lock);
    assert(snapshot.hits + snapshot.misses == snapshot.lookups);
  }
}
