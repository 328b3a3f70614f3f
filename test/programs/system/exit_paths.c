// Each way in which a process ends has a status, of which only the low byte counts.
// run: exit -check=exit -DEND=exit(2)
// run: exit -check=exit -DEND=_exit(-1)
// run: exit -check=exit -DEND=quick_exit(1)
// run: exit -check=exit -DEND=errx(1,0)
// run: exit -check=exit -DEND=exit(druba_any_int()==12345) -proof=closure
// run: exit -check=exit -DEND=atexit(fail)
// run: exit -check=exit -DEND=abort() -no-check=assertion
// run: exit -check=exit -DEND=raise(SIGTERM)
// run: safe -check=exit -DEND=exit(256)
// run: safe -check=exit -DEND=exit(druba_any_uint()<<8)
// run: safe -check=exit -DEND=atexit(succeed),exit(1)
// run: safe -check=exit -DEND=pthread_exit(&thread)
// run: safe -DEND=exit(2)
#include <druba.h>
#include <err.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

static pthread_t thread;

void fail(void) { _exit(1); }

void succeed(void) { _exit(0); }

static void* end(void* unused) {
  END;
  return unused;
}

int main(void) {
  pthread_create(&thread, NULL, end, NULL);
  pthread_join(thread, NULL);
}
