// A request's code picks a handler. One rare code reaches an empty entry.
// run: safe
// run: not-safe -DLEGACY
#include <pthread.h>
#include <stdatomic.h>
unsigned __VERIFIER_nondet_uint(void);
atomic_uint reads, writes;
void on_read(void) { reads++; }
void on_write(void) { writes++; }
void (*handlers[3])(void) = {on_read, on_write};

void *server(void *arg) {
  for (;;) {
    unsigned code = __VERIFIER_nondet_uint(), entry = code & 1;
#ifdef LEGACY
    entry += (code * 2654435761u) == 0x1234567u;
#endif
    handlers[entry]();
  }
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, server, 0);
  pthread_create(&t[1], 0, server, 0);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
