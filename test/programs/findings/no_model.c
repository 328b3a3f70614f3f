// A call with no model gives UNKNOWN if a run reaches it, and costs nothing if none does.
// run: unknown -DCALL=elsewhere()
// run: unknown -DCALL=raise(SIGSTOP)
// run: unknown -DCALL=write(5,place,1)
// run: unknown -DCALL=syscall(SYS_getuid)
// run: safe -DCALL=never&&elsewhere()
#include <setjmp.h>
#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>
int elsewhere(void);
int never;
jmp_buf place;

int main(void) {
  if (setjmp(place) == 0) CALL;
}
