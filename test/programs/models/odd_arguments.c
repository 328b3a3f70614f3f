// What glibc makes of arguments that few programs give.
// run: safe -fno-builtin
// run: safe -fno-builtin -m32
// run: assertion '-DALSO=aligned_alloc(24, 48)'
// run: assertion '-DALSO=!aligned_alloc(24, 48)'
// run: unknown '-DALSO=sscanf("0xg", "%i", &(int){0})'
// run: unknown '-DALSO=sscanf("1e+", "%f", &(float){0})'
// run: unknown '-DALSO=sscanf("z", "%[z-a]", (char[2]){0})'
// run: memory '-DALSO=sscanf((char[]){49, 32}, "%d", &(int){0})'
#define _GNU_SOURCE
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <malloc.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <threads.h>
#include <unistd.h>

void threads(void) {
  pthread_barrier_t barrier;
  assert(pthread_barrier_init(&barrier, 0, INT_MAX) == EINVAL);
  mtx_t mutex;
  assert(mtx_init(&mutex, 77) == thrd_success);
  pthread_attr_t attributes;
  const struct sched_param high = {.sched_priority = 5};
  pthread_attr_init(&attributes);
  assert(pthread_attr_setschedparam(&attributes, &high) == EINVAL);
  assert(pthread_attr_setschedpolicy(&attributes, SCHED_RR) == 0);
  assert(pthread_attr_setschedparam(&attributes, &high) == 0);
  assert(pthread_setschedparam(pthread_self(), SCHED_OTHER, &high) == EINVAL);
  assert(sched_get_priority_max(4) == -1 && errno == EINVAL && sched_get_priority_max(SCHED_IDLE) == 0);
}

void text(void) {
  char buffer[16];
  assert(sprintf(buffer, "%+p", (void *)1) == 4 && strcmp(buffer, "+0x1") == 0);
  assert((isalpha)('a') == isalpha('a') && (isspace)(' ') == isspace(' ') && (tolower)(-4) == 252);
  assert(setvbuf(stdout, 0, 9, 0) != 0);
  opterr = 0;
  assert(getopt(2, (char *[]){"program", "-;", 0}, "a;") == '?');
}

void numbers(void) {
  volatile float large = 200;
  errno = 0;
  assert(strtod("0e99999999999", 0) == 0 && errno == 0);
  assert(isinf(powf(2, large)) && errno == ERANGE);
}

int main(void) {
  struct timeval *volatile no_time = 0;
  assert(gettimeofday(no_time, 0) == 0 && memalign(24, 8));
  threads();
  text();
  numbers();
#ifdef ALSO
  assert(ALSO);
#endif
}
