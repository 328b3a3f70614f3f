// Each kind of wait, beside a thread that keeps the process alive. With -DWAKE it is ended.
// run: hang -check=hang -DSEMAPHORE
// run: hang -check=hang -DBARRIER
// run: hang -check=hang -DFUTEX
// run: hang -check=hang -DPIPE
// run: hang -check=hang -DPOLL
// run: hang -check=hang -DREAD_LOCK
// run: hang -check=hang -DBACK_OFF
// run: safe -check=hang -DWAKE -DSEMAPHORE
// run: safe -check=hang -DWAKE -DBARRIER
// run: safe -check=hang -DWAKE -DFUTEX
// run: safe -check=hang -DWAKE -DPIPE
// run: safe -check=hang -DWAKE -DPOLL
// run: safe -check=hang -DWAKE -DREAD_LOCK
// run: safe -check=hang -DWAKE -DBACK_OFF
#include <linux/futex.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>
atomic_int flag, beat;
sem_t semaphore;
pthread_barrier_t barrier;
pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
int ends[2];

#if defined SEMAPHORE
#define WAIT sem_wait(&semaphore)
#define END_WAIT sem_post(&semaphore)
#elif defined BARRIER
#define WAIT pthread_barrier_wait(&barrier)
#define END_WAIT WAIT
#elif defined FUTEX
#define WAIT while (!flag) syscall(SYS_futex, &flag, FUTEX_WAIT, 0, NULL)
#define END_WAIT flag = 1, syscall(SYS_futex, &flag, FUTEX_WAKE, 1)
#elif defined PIPE
#define WAIT read(ends[0], &(char){0}, 1)
#define END_WAIT write(ends[1], "", 1)
#elif defined POLL
#define WAIT while (poll(&(struct pollfd){ends[0], POLLIN}, 1, 10) == 0) {}
#define END_WAIT write(ends[1], "", 1)
#elif defined READ_LOCK
#define WAIT pthread_rwlock_rdlock(&lock), pthread_rwlock_unlock(&lock)
#define END_WAIT pthread_rwlock_unlock(&lock)
#else
#define WAIT for (int delay = 1; !flag; delay *= delay < 64 ? 2 : 1) for (volatile int i = 0; i < delay; i++) {}
#define END_WAIT flag = 1
#endif

void *waiter(void *arg) {
  WAIT;
  return arg;
}
int main(void) {
  pthread_t thread;
  sem_init(&semaphore, 0, 0);
  pthread_barrier_init(&barrier, 0, 2);
  pthread_rwlock_wrlock(&lock);
  pipe(ends);
  pthread_create(&thread, 0, waiter, 0);
#ifdef WAKE
  END_WAIT;
#endif
  for (;;) beat = !beat;
}
