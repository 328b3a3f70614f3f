// <threads.h>, on the same operations as POSIX threads. glibc gives both the same layouts.
#include "threads/condition.h"
#include "threads/thread.h"

#include <threads.h>

INLINE int status_of(int error) {
  if (error == 0) return thrd_success;
  if (error == EBUSY) return thrd_busy;
  return error == ETIMEDOUT ? thrd_timedout : thrd_error;
}

static void start_thread(void* function, void* argument, uint64_t signal_mask) {
  thread_begin(signal_mask);
  thread_return((void*)(intptr_t)((thrd_start_t)function)(argument));
}

int thrd_create(thrd_t* thread, thrd_start_t function, void* argument) {
  if (lacks_threads()) return thrd_error;
  thread_create(thread, start_thread, (void*)function, argument, NULL);
  return thrd_success;
}

int thrd_join(thrd_t thread, int* result) {
  set_joining(1);
  void* value = __druba_join(thread, 0);
  const int error = __druba_join_error();
  set_joining(0);
  if (error != 0) return thrd_error;
  if (result) *result = (int)(intptr_t)value;
  return thrd_success;
}

int thrd_detach(thrd_t thread) { return status_of(thread_detach(thread)); }

thrd_t thrd_current(void) { return own_handle(); }

int thrd_equal(thrd_t first, thrd_t second) { return are_one_thread(first, second); }

void thrd_exit(int result) { thread_exit((void*)(intptr_t)result); }

void thrd_yield(void) {}

int thrd_sleep(const struct timespec* duration, struct timespec* remaining) {
  if (!is_valid_duration(duration)) return -2;
  return is_interrupted_with_rest(duration, remaining) ? -1 : 0;
}

int mtx_init(mtx_t* mutex, int type) {
  const int is_recursive = (type & ~mtx_timed) == mtx_recursive;  // To glibc, an unknown type is plain.
  mutex_init((pthread_mutex_t*)mutex, is_recursive ? PTHREAD_MUTEX_RECURSIVE : PTHREAD_MUTEX_NORMAL);
  return thrd_success;
}

void mtx_destroy(mtx_t* mutex) { mutex_destroy((pthread_mutex_t*)mutex); }

int mtx_lock(mtx_t* mutex) { return status_of(mutex_lock((pthread_mutex_t*)mutex, kBlock)); }

// Unlike its POSIX counterpart, this may fail on a mutex that is free.
int mtx_trylock(mtx_t* mutex) {
  return __druba_spurious() ? thrd_busy : status_of(mutex_lock((pthread_mutex_t*)mutex, EBUSY));
}

int mtx_timedlock(mtx_t* mutex, const struct timespec* deadline) {
  return status_of(mutex_lock_until((pthread_mutex_t*)mutex, CLOCK_REALTIME, deadline));
}

// C11 has no type of mutex that checks its holder, not even the recursive one.
int mtx_unlock(mtx_t* mutex) {
  const int error = mutex_unlock((pthread_mutex_t*)mutex, UNLOCK_COMPLAINT);
  if (error == EPERM) misuse(UNLOCK_COMPLAINT);
  return status_of(error);
}

int cnd_init(cnd_t* condition) {
  condition_init((pthread_cond_t*)condition);
  return thrd_success;
}

void cnd_destroy(cnd_t* condition) { condition_destroy((pthread_cond_t*)condition); }

int cnd_signal(cnd_t* condition) {
  condition_signal((pthread_cond_t*)condition);
  return thrd_success;
}

int cnd_broadcast(cnd_t* condition) {
  condition_broadcast((pthread_cond_t*)condition);
  return thrd_success;
}

INLINE int status_of_wait(int error) {
  if (error == EPERM) misuse(WAIT_COMPLAINT);
  return status_of(error);
}

int cnd_wait(cnd_t* condition, mtx_t* mutex) {
  return status_of_wait(condition_wait((pthread_cond_t*)condition, (pthread_mutex_t*)mutex, 0));
}

int cnd_timedwait(cnd_t* condition, mtx_t* mutex, const struct timespec* deadline) {
  return status_of_wait(
      condition_wait_until((pthread_cond_t*)condition, (pthread_mutex_t*)mutex, CLOCK_REALTIME, deadline));
}

void call_once(once_flag* flag, void (*function)(void)) { __druba_once(&flag->__data, function); }

int tss_create(tss_t* key, tss_dtor_t destructor) { return status_of(__druba_key_create(key, destructor)); }

void tss_delete(tss_t key) { __druba_key_delete(key); }

void* tss_get(tss_t key) { return __druba_key_get(key); }

int tss_set(tss_t key, void* value) { return status_of(__druba_key_set(key, value)); }
