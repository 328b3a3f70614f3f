// Under TSO the writer's buffer grows without end, and its stores still arrive in order.
// run: safe -memory=tso
// run: assertion -memory=tso -DSWAPPED
// run: assertion -memory=c11 -volatile=relaxed
#include <assert.h>
#include <pthread.h>
volatile int data, ready;
void *writer(void *arg) {
  for (;;) {
#ifdef SWAPPED
    ready = 1;
#endif
    data = 1;
    data = 2;
    ready = 1;
  }
  return arg;
}
void *reader(void *arg) {
  for (;;) assert(!ready || data != 0);
  return arg;
}
int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, writer, 0);
  pthread_create(&t[1], 0, reader, 0);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
