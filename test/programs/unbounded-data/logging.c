// Output through a wrapper: a proof need not follow the digits of a counter, and strings are still read.
// run: safe
// run: memory -DUNTERMINATED
#include <assert.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
unsigned long started, ended;
char name[2] = "ab";

static void note(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vfprintf(stderr, format, arguments);
  va_end(arguments);
}

void *worker(void *unused) {
  for (;;) {
    pthread_mutex_lock(&lock);
    note("%lu%% %c %5.1f %.2s\n", ++started, 'x', 0.5, name);
    printf("%.*s: %lu\n", 2, name, ++ended);
    assert(started == ended);
    pthread_mutex_unlock(&lock);
  }
}

int main(void) {
  int length;
  note("%d%n", 123, &length);
  assert(length == 3);
#ifdef UNTERMINATED
  note("%d %s", 1, name);
#endif
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  worker(0);
}
