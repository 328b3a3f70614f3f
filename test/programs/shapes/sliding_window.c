// Sequence numbers in a connection on the heap. They start just below the point where they wrap.
// Broken: the sender compares them by order, not by difference, and stalls when the window's end wraps.
// run: safe
// run: deadlock -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
enum { WINDOW = 3 };
struct connection {
  pthread_mutex_t lock;
  pthread_cond_t changed;
  uint32_t sent, acknowledged;
};

int window_is_open(const struct connection *c) {
#ifdef BROKEN
  return c->sent < c->acknowledged + WINDOW;
#else
  return c->sent - c->acknowledged < WINDOW;
#endif
}

void *receiver(void *arg) {
  struct connection *c = arg;
  for (;;) {
    pthread_mutex_lock(&c->lock);
    while (c->acknowledged == c->sent) pthread_cond_wait(&c->changed, &c->lock);
    assert(c->sent - c->acknowledged <= WINDOW);
    c->acknowledged++;
    pthread_cond_signal(&c->changed);
    pthread_mutex_unlock(&c->lock);
  }
}

int main(void) {
  struct connection *c = malloc(sizeof *c);
  pthread_mutex_init(&c->lock, 0);
  pthread_cond_init(&c->changed, 0);
  c->sent = c->acknowledged = UINT32_MAX - 20;
  pthread_t t;
  pthread_create(&t, 0, receiver, c);
  for (;;) {
    pthread_mutex_lock(&c->lock);
    while (!window_is_open(c)) pthread_cond_wait(&c->changed, &c->lock);
    c->sent++;
    pthread_cond_signal(&c->changed);
    pthread_mutex_unlock(&c->lock);
  }
}
