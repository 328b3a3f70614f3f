// Concurrency Kit as Debian's libck-dev ships it, with its x86 assembly.
// run: safe
#include <assert.h>
#include <pthread.h>
#include <ck_ring.h>
static ck_ring_t r; static ck_ring_buffer_t b[4];
static void *prod(void *a) { while (!ck_ring_enqueue_mpmc(&r, b, a)) {} return 0; }
int main(void) {
  pthread_t t[2]; void *v; long sum = 0;
  ck_ring_init(&r, 4);
  for (long i = 0; i < 2; i++) pthread_create(&t[i], 0, prod, (void *)(i + 1));
  for (int i = 0; i < 2; i++) { while (!ck_ring_dequeue_mpmc(&r, b, &v)) {} sum += (long)v; }
  assert(sum == 3);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
  return 0;
}
