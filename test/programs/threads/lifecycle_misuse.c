// Each way to misuse a thread's handle, and the calls that have no model.
// run: misuse -DCASE=join_twice
// run: misuse -DCASE=join_detached
// run: misuse -DCASE=join_born_detached
// run: misuse -DCASE=detach_twice
// run: misuse -DCASE=join_nothing
// run: misuse -DCASE=destroyed_attributes
// run: deadlock -DCASE=join_self
// run: safe -DCASE=cancel
// run: assertion -DCASE=send_signal
#include <pthread.h>
#include <signal.h>
pthread_t t;
pthread_attr_t attributes;

void *idle(void *arg) { return arg; }

void join_twice(void) {
  pthread_create(&t, 0, idle, 0);
  pthread_join(t, 0);
  pthread_join(t, 0);
}

void join_detached(void) {
  pthread_create(&t, 0, idle, 0);
  pthread_detach(t);
  pthread_join(t, 0);
}

void join_born_detached(void) {
  pthread_attr_init(&attributes);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  pthread_create(&t, &attributes, idle, 0);
  pthread_join(t, 0);
}

void detach_twice(void) {
  pthread_create(&t, 0, idle, 0);
  pthread_detach(t);
  pthread_detach(t);
}

void join_nothing(void) { pthread_join(t, 0); }

void destroyed_attributes(void) {
  pthread_attr_init(&attributes);
  pthread_attr_destroy(&attributes);
  pthread_create(&t, &attributes, idle, 0);
}

void join_self(void) { pthread_join(pthread_self(), 0); }

void cancel(void) {
  pthread_create(&t, 0, idle, 0);
  pthread_cancel(t);
}

void send_signal(void) { pthread_kill(pthread_self(), SIGUSR1); }

int main(void) { CASE(); }
