// A once flag orders its routine before every return. Another flag does not.
// run: safe -check=race -DONCE=posix
// run: race -check=race -DONCE=posix -DAPART
// run: safe -check=race -DONCE=c11
// run: race -check=race -DONCE=c11 -DAPART
#include "pair.h"

#include <threads.h>
pthread_once_t posix_flags[2];
once_flag c11_flags[2];
_Thread_local int seen;

void routine(void) { data = 1; }
void posix(int which) { pthread_once(&posix_flags[which], routine); }
void c11(int which) { call_once(&c11_flags[which], routine); }

void read_after(int which) {
  ONCE(which);
  seen = data;
}

void prepare(void) {}
void first(void) { read_after(0); }
void second(void) { read_after(APART); }
