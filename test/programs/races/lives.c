// Creation orders what came before it, and a join that succeeds orders what comes after it.
// run: safe -check=race -DCASE=create
// run: race -check=race -DCASE=create -DAPART
// run: safe -check=race -DCASE=join
// run: race -check=race -DCASE=join -DAPART
// run: safe -check=race -DCASE=try_join
// run: race -check=race -DCASE=try_join -DAPART
// run: safe -check=race -DCASE=timed_join
// run: race -check=race -DCASE=timed_join -DAPART
// run: safe -check=race -DCASE=clock_join
// run: race -check=race -DCASE=clock_join -DAPART
// run: safe -check=race -DCASE=c11_create
// run: race -check=race -DCASE=c11_create -DAPART
// run: safe -check=race -DCASE=c11_join
// run: race -check=race -DCASE=c11_join -DAPART
#define _GNU_SOURCE
#include <pthread.h>
#include <threads.h>
#ifndef APART
#define APART 0
#endif
#define WRITE_BEFORE(call) (data += !APART, call, APART ? data++ : 0)
#define WRITE_AFTER(call) ((APART ? data++ : 0), (call) == 0 ? data++ : 0)
const struct timespec deadline = {1, 0};
int data;
pthread_t thread;

void *worker(void *arg) {
  data++;
  return arg;
}

int c11_worker(void *arg) { return data++; }

void start(void) { pthread_create(&thread, 0, worker, 0); }

void create(void) { WRITE_BEFORE(start()); }
void c11_create(void) { WRITE_BEFORE(thrd_create(&thread, c11_worker, 0)); }
void join(void) { start(), WRITE_AFTER(pthread_join(thread, 0)); }
void try_join(void) { start(), WRITE_AFTER(pthread_tryjoin_np(thread, 0)); }
void timed_join(void) { start(), WRITE_AFTER(pthread_timedjoin_np(thread, 0, &deadline)); }
void clock_join(void) { start(), WRITE_AFTER(pthread_clockjoin_np(thread, 0, CLOCK_MONOTONIC, &deadline)); }
void c11_join(void) { thrd_create(&thread, c11_worker, 0), WRITE_AFTER(thrd_join(thread, 0)); }

int main(void) { CASE(); }
