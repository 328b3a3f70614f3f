// memcmp and strlen read plainly, whatever volatile means in the user's code.
// run: race -memory=c11 -volatile=relaxed '-DREAD=strlen(text)'
// run: race -memory=c11 -volatile=relaxed '-DREAD=memcmp(text, other, 2)'
// run: race -check=race -volatile=relaxed '-DREAD=strlen(text)'
// run: race -check=race '-DREAD=strlen(text)'
#include <pthread.h>
#include <stdatomic.h>

static char text[4] = "a", other[4];
static long seen;

static void* writer(void* arg) {
  __atomic_store_n(&text[0], 'b', __ATOMIC_RELAXED);
  return 0;
}

static void* reader(void* arg) {
  seen = READ;
  return 0;
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, writer, 0);
  pthread_create(&t[1], 0, reader, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
