// A lease on a clock that jumps ahead by any amount. While it is valid, nobody else has been granted it.
// Broken: the granter and the holder disagree about the instant of expiry.
// run: safe
// run: assertion -DBROKEN
#include <assert.h>
#include <pthread.h>
unsigned char __VERIFIER_nondet_uchar(void);
enum { TERM = 30 };
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
long now, expiry, holder;

void *client(void *arg) {
  const long self = (long)arg;
  for (long mine = -1;;) {
    pthread_mutex_lock(&lock);
#ifdef BROKEN
    const int valid = now <= mine;
#else
    const int valid = now < mine;
#endif
    if (valid) {
      assert(holder == self);
    } else if (now >= expiry) {
      holder = self;
      mine = expiry = now + TERM;
    }
    pthread_mutex_unlock(&lock);
  }
}

int main(void) {
  pthread_t t[2];
  for (long i = 0; i < 2; i++) pthread_create(&t[i], 0, client, (void *)(i + 1));
  for (;;) {
    pthread_mutex_lock(&lock);
    now += __VERIFIER_nondet_uchar();
    pthread_mutex_unlock(&lock);
  }
}
