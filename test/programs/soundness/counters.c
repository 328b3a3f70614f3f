// A proof may assume that a counter does not overflow: a cell that starts at a constant and moves by small ones.
// run: safe -DSTART=0 -DSTEP=1
// run: safe -DSTART=1000000000 -DSTEP=3
// run: safe -DSTART=INT_MAX -DSTEP=-1000
// run: safe -DSTART=0 -DSTEP=druba_any_uchar() -DTYPE=long
// run: safe -DSTART=0 -DSTEP=1048576 -DTYPE=long
// run: not-safe -DSTART=INT_MAX-1900000 -DSTEP=1
// run: not-safe -DSTART=0 -DSTEP=2000
// run: not-safe -DSTART=0 -DSTEP=druba_any_uchar()
// run: not-safe -DSTART=0 -DSTEP=druba_any_int() -DTYPE=long
// run: not-safe -DSTART=0 -DSTEP=turns/1000
// run: not-safe -DSTART=0 -DSTEP=1 -DUSE=count*1000
// run: not-safe -DSTART=0 -DSTEP=1 -DUSE=count+2146000000
// run: not-safe -DSTART=0 -DSTEP=1 -DLATE=INT_MAX-5
// run: not-safe -DSTART=0 -DSTEP=1 -DLATE=druba_any_int()
// run: arithmetic -DSTART=druba_any_int()/2+1073741820 -DSTEP=1
#include <druba.h>
#include <limits.h>
#include <pthread.h>
#ifndef TYPE
#define TYPE int
#endif
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
TYPE count, used;
int turns;

void *worker(void *arg) {
  for (;;) {
    pthread_mutex_lock(&lock);
    turns++;
    count += STEP;
#ifdef USE
    used = USE;
#endif
#ifdef LATE
    if (turns == 100000000) count = LATE;
#endif
    pthread_mutex_unlock(&lock);
  }
}

int main(void) {
  count = START;
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  worker(0);
}
