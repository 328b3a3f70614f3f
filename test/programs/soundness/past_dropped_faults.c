// Where the hardware goes on past a fault that is not checked, so does the run, and with the same values.
// run: assertion -no-check=arithmetic '-DFAULT=(one << 33) == 2'
// run: assertion -no-check=arithmetic '-DFAULT=(one << (long)one * 4294967297) == 2'
// run: assertion -no-check=arithmetic '-DFAULT=(int)(one * 1e20) == INT_MIN'
// run: assertion -no-check=arithmetic '-DFAULT=(unsigned)(one * -2.0) == -2u'
// run: assertion -no-check=arithmetic '-DFAULT=((__int128)one << 126) * 4 == 0'
// run: assertion -no-check=arithmetic '-DFAULT=__builtin_clz(one - 1) >= 0'
// run: assertion -no-check=memory '-DFAULT=(copy = pair[one + 1], 1)'
// run: assertion -no-check=memory '-DFAULT=(free(block), copy = *block, 1)'
// run: assertion -no-check=misuse '-DFAULT=(pthread_join(thread, 0), pthread_join(thread, 0) == ESRCH)'
// run: assertion -no-check=misuse '-DFAULT=(pthread_detach(thread), pthread_detach(thread) == EINVAL)'
// run: assertion -no-check=deadlock '-DFAULT=pthread_join(pthread_self(), 0) == EDEADLK'
// run: assertion -no-check=deadlock -DJOINS_BACK '-DFAULT=pthread_join(thread, 0) == EDEADLK'
// run: safe -no-check=arithmetic '-DFAULT=one / (one - 1)'
// run: safe -no-check=memory '-DFAULT=pair[one + 1] = 1'
// run: safe -no-check=memory '-DFAULT=(free(block), *block == 0)'
#include <assert.h>
#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
int one = 1, pair[2], copy;

void *other(void *first) {
#ifdef JOINS_BACK
  pthread_join(*(pthread_t *)first, 0);
#endif
  return 0;
}

int main(void) {
  int *block = calloc(1, sizeof *block);
  pthread_t thread, self;
#ifdef JOINS_BACK
  self = pthread_self();
#endif
  pthread_create(&thread, 0, other, &self);
  assert(!(FAULT));
}
