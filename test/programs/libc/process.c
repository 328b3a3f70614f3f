// Signal handlers that never run, sleeps, and other harmless calls.
// run: safe
#include <arpa/inet.h>
#include <assert.h>
#include <err.h>
#include <errno.h>
#include <sched.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

void handler(int number) { abort(); }

int main(void) {
  struct sigaction action = {.sa_handler = handler}, old;
  assert(sigemptyset(&action.sa_mask) == 0 && sigaddset(&action.sa_mask, SIGINT) == 0);
  assert(sigismember(&action.sa_mask, SIGINT) == 1 && sigismember(&action.sa_mask, SIGTERM) == 0);
  assert(sigaction(SIGUSR1, &action, &old) == 0 && old.sa_handler == SIG_DFL);
  assert(signal(SIGUSR1, SIG_IGN) == handler);
  assert(sigaction(SIGKILL, &action, 0) == -1 && errno == EINVAL);
  assert(sigprocmask(SIG_BLOCK, &action.sa_mask, 0) == 0);
  assert(prctl(PR_SET_NAME, "name") == 0 && sched_yield() == 0 && usleep(1) == 0 && sleep(0) == 0);
  assert(nanosleep(&(struct timespec){0, -1}, 0) == -1 && errno == EINVAL);
  assert(difftime(5, 7) == -2 && sysconf(_SC_PAGESIZE) == getpagesize());
  assert(!getenv("DRUBA_TEST_VARIABLE_THAT_IS_NOT_SET"));
  jmp_buf place;
  if (setjmp(place) != 0) abort();
  assert(fileno(stderr) == 2 && htonl(0x01020304) == 0x04030201 && ntohs(0x0102) == 0x0201);
  errx(0, "done");
}
