// A log line with the time, for any time.
// run: safe -check=race
// run: race -check=race -DSHARED
#include <pthread.h>
#include <stdio.h>
#include <time.h>

void *log_line(void *arg) {
  const time_t now = time(0);
  char stamp[20];
#ifdef SHARED
  strftime(stamp, sizeof stamp, "%F %T", localtime(&now));
#else
  strftime(stamp, sizeof stamp, "%F %T", localtime_r(&now, &(struct tm){0}));
#endif
  puts(stamp);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, log_line, 0);
  log_line(0);
  pthread_join(thread, 0);
}
