// Functions that look like wrappers keep their meaning: a copied argument, and an atomic block.
// run: safe
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

struct big { long a, b, c; };
void bump(struct big *s) { s->a++; }
void atomic_publish(atomic_long *p, long v, struct big s) { bump(&s); atomic_store(p, v); }
atomic_long x;
atomic_int c;
void __VERIFIER_atomic_inc(atomic_int *p) { atomic_store(p, atomic_load(p) + 1); }
void *w(void *a) { __VERIFIER_atomic_inc(&c); return 0; }
int main(void) {
  struct big s = {0};
  atomic_publish(&x, 1, s);
  assert(s.a == 0);
  pthread_t t; pthread_create(&t, 0, w, 0); w(0); pthread_join(t, 0);
  assert(c == 2);
}
