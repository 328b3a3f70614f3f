// A program's own definition replaces a model, and the other models do not depend on it.
// run: safe
#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int calls;

size_t strlen(const char *text) { return ++calls; }

int pthread_mutex_unlock(pthread_mutex_t *mutex) { return ++calls; }

int main(void) {
  pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
  pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
  char text[8];
  pthread_mutex_lock(&lock);
  pthread_cond_timedwait(&changed, &lock, &(struct timespec){0});
  assert(snprintf(text, sizeof text, "%s", strdup("abc")) == 3 && calls == 0);
  assert(pthread_mutex_unlock(&lock) == 1);
}
