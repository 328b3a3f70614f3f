// A handler ends a wait with EINTR, or with SA_RESTART lets some go on. The signal is sent until it arrives
// during the wait, so the wait must neither miss it nor keep hold of its file.
// run: safe -DCALL=sem_wait(&semaphore)
// run: safe -DCALL=sem_wait(&semaphore) -DFLAGS=SA_RESTART -DRESTARTS
// run: safe -DCALL=read(ends[0],&byte,1)
// run: safe -DCALL=read(ends[0],&byte,1) -DFLAGS=SA_RESTART -DRESTARTS
// run: safe -DCALL=poll(&entry,1,-1) -DFLAGS=SA_RESTART
// run: safe -DCALL=pause() -DFLAGS=SA_RESTART
// run: safe -DCALL=sigwaitinfo(&other,0) -DFLAGS=SA_RESTART
#include <assert.h>
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

#ifndef FLAGS
#define FLAGS 0
#endif

static sem_t semaphore;
static int ends[2];
static atomic_int has_returned;

static void nothing(int number) {}

static void* wait_once(void* unused) {
  char byte;
  struct pollfd entry = {ends[0], POLLIN};
  sigset_t other;
  sigemptyset(&other);
  sigaddset(&other, SIGUSR2);
#ifdef RESTARTS
  assert(CALL >= 0);
#else
  assert(CALL == -1 && errno == EINTR);
#endif
  has_returned = 1;
  return unused;
}

int main(void) {
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = nothing, .sa_flags = FLAGS}, NULL);
  sem_init(&semaphore, 0, 0);
  assert(pipe(ends) == 0);
  pthread_t thread;
  pthread_create(&thread, NULL, wait_once, NULL);
#ifdef RESTARTS
  usleep(20000);
  pthread_kill(thread, SIGUSR1);
  usleep(20000);
  sem_post(&semaphore);
  assert(write(ends[1], "x", 1) == 1);
#else
  while (!has_returned) pthread_kill(thread, SIGUSR1), usleep(1000);
#endif
  pthread_join(thread, NULL);
  signal(SIGPIPE, SIG_IGN);
  assert(close(ends[0]) == 0 && write(ends[1], "x", 1) == -1);
}
