// Asking for a thread's id orders nothing.
// run: race -memory=c11
#define _GNU_SOURCE
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

static int data;
static atomic_int flag;

static void* writer(void* arg) {
  data = 1;
  syscall(SYS_gettid);
  atomic_store_explicit(&flag, 1, memory_order_relaxed);
  return 0;
}

static void* reader(void* arg) {
  if (atomic_load_explicit(&flag, memory_order_relaxed)) {
    syscall(SYS_gettid);
    assert(data);
  }
  return 0;
}

int main(void) {
  pthread_t t[2];
  pthread_create(&t[0], 0, writer, 0);
  pthread_create(&t[1], 0, reader, 0);
  pthread_join(t[0], 0);
  pthread_join(t[1], 0);
  return 0;
}
