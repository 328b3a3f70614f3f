// What a running thread's stack, policy and name read back as.
// run: safe -DCASE=own_stack
// run: safe -DCASE=own_stack -m32
// run: memory -DCASE=freed_stack
// run: misuse -DCASE=shared_stack
// run: safe -DCASE=policies
// run: safe -DCASE=names
// run: safe -DCASE=options
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>
enum { kSize = 1 << 16 };
pthread_attr_t attributes;
pthread_t thread;

void *check_stack(void *stack) {
  pthread_attr_t own;
  void *address;
  size_t size;
  assert(pthread_getattr_np(pthread_self(), &own) == 0 && pthread_attr_getstack(&own, &address, &size) == 0);
  assert(address == stack && size == kSize && pthread_attr_getguardsize(&own, &size) == 0 && size == 0);
  return 0;
}

void *start_on_own_stack(void) {
  void *stack = aligned_alloc(4096, kSize), *address;
  size_t size;
  pthread_attr_init(&attributes);
  assert(pthread_attr_getstack(&attributes, &address, &size) == 0 && !address && size == 0);
  assert(pthread_attr_setstack(&attributes, stack, 100) == EINVAL);
  assert(pthread_attr_setstack(&attributes, stack, kSize) == 0);
  pthread_create(&thread, &attributes, check_stack, stack);
  return stack;
}

void own_stack(void) {
  void *stack = start_on_own_stack();
  pthread_join(thread, 0);
  pthread_create(&thread, &attributes, check_stack, stack);
  pthread_join(thread, 0);
  free(stack);
}

void freed_stack(void) { free(start_on_own_stack()); }

void shared_stack(void) { pthread_create(&thread, &attributes, check_stack, start_on_own_stack()); }

int policy_of(pthread_t other) {
  int policy;
  struct sched_param parameters;
  assert(pthread_getschedparam(other, &policy, &parameters) == 0 && parameters.sched_priority == 0);
  return policy;
}

void *check_policy(void *creator) {
  assert(policy_of(pthread_self()) == SCHED_BATCH && policy_of((pthread_t)creator) == SCHED_BATCH);
  return 0;
}

void policies(void) {
  struct sched_param parameters = {0};
  assert(policy_of(pthread_self()) == SCHED_OTHER && pthread_setschedprio(pthread_self(), 1) == EINVAL);
  assert(pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters) == EINVAL);
  assert(pthread_setschedparam(pthread_self(), SCHED_BATCH, &parameters) == 0);
  assert(sched_getscheduler(0) == SCHED_BATCH && sched_setparam(0, &parameters) == 0);
  assert(sched_getparam(getpid(), &parameters) == 0 && parameters.sched_priority == 0);
  assert(sched_setscheduler(0, SCHED_RR, &parameters) == -1 && errno == EINVAL);
  pthread_create(&thread, 0, check_policy, (void *)pthread_self());
  pthread_join(thread, 0);
  pthread_attr_init(&attributes);
  pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
  pthread_attr_setschedpolicy(&attributes, SCHED_FIFO);
  assert(pthread_create(&thread, &attributes, check_policy, 0) == EINVAL);
}

void *check_name(void *expected) {
  char name[16];
  assert(pthread_getname_np(pthread_self(), name, 15) == ERANGE);
  assert(pthread_getname_np(pthread_self(), name, 16) == 0 && !strcmp(name, expected));
  return 0;
}

void names(void) {
  prctl(PR_SET_NAME, "longer than fifteen");
  check_name("longer than fif");
  pthread_setname_np(pthread_self(), "parent");
  pthread_create(&thread, 0, check_name, "parent");
  pthread_join(thread, 0);
}

void options(void) {
  clockid_t clock;
  assert(sysconf(_SC_THREAD_PROCESS_SHARED) == 200809 && sysconf(_SC_MONOTONIC_CLOCK) == 200809);
  assert(sysconf(_SC_SEM_NSEMS_MAX) == -1 && sysconf(_SC_THREAD_KEYS_MAX) == 1024);
  assert(pthread_getconcurrency() == 0 && pthread_setconcurrency(3) == 0 && pthread_getconcurrency() == 3);
  assert(clock_getcpuclockid(0, &clock) == 0 && clock == -6 && pthread_atfork(abort, abort, abort) == 0);
  assert(pthread_getcpuclockid(pthread_self(), &clock) == 0 && clock_gettime(clock, &(struct timespec){0}) == 0);
}

int main(void) { CASE(); }
