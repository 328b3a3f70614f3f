// A semaphore admits as many threads as its value.
// run: safe -DCASE=return_codes
// run: safe -DCASE=admission -DSEATS=2
// run: assertion -DCASE=admission -DSEATS=3
// run: deadlock -DCASE=admission -DSEATS=0
// run: misuse -DCASE=use_uninitialised
// run: misuse -DCASE=destroy_under_waiter
#include <assert.h>
#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#ifndef SEATS
#define SEATS 0
#endif
sem_t seats;
atomic_int seated;

void *guest(void *arg) {
  sem_wait(&seats);
  assert(++seated <= 2);
  seated--;
  sem_post(&seats);
  return arg;
}

void admission(void) {
  sem_init(&seats, 0, SEATS);
  pthread_t t[3];
  for (int i = 0; i < 3; i++) pthread_create(&t[i], 0, guest, 0);
  for (int i = 0; i < 3; i++) pthread_join(t[i], 0);
}

void return_codes(void) {
  const struct timespec past = {0, 0};
  int value;
  assert(sem_init(&seats, 0, UINT_MAX) == -1 && errno == EINVAL);
  assert(sem_init(&seats, 0, 1) == 0 && sem_trywait(&seats) == 0);
  assert(sem_trywait(&seats) == -1 && errno == EAGAIN);
  assert(sem_timedwait(&seats, &past) == -1 && errno == ETIMEDOUT);
  assert(sem_post(&seats) == 0 && sem_getvalue(&seats, &value) == 0 && value == 1);
  assert(sem_timedwait(&seats, &past) == 0 && sem_destroy(&seats) == 0);
  assert(sem_init(&seats, 0, SEM_VALUE_MAX) == 0 && sem_post(&seats) == -1 && errno == EOVERFLOW);
}

void use_uninitialised(void) { sem_post(&seats); }

void destroy_under_waiter(void) {
  sem_init(&seats, 0, 0);
  pthread_t t;
  pthread_create(&t, 0, guest, 0);
  sem_destroy(&seats);
  pthread_join(t, 0);
}

int main(void) { CASE(); }
