// A join that is refused orders nothing.
// run: race -memory=c11 -no-check=misuse
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

static int data;
static atomic_int flag;
static pthread_t child;
static sem_t never;

static void* writer(void* arg) {
  data = 1;
  atomic_store_explicit(&flag, 1, memory_order_relaxed);
  sem_wait(&never);
  return 0;
}

int main(void) {
  sem_init(&never, 0, 0);
  pthread_create(&child, 0, writer, 0);
  pthread_detach(child);
  pthread_t t = child;
  if (atomic_load_explicit(&flag, memory_order_relaxed)) {
    pthread_join(t, 0);
    assert(data);
  }
  return 0;
}
