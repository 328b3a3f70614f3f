// An atomic object that needs libatomic is only read by a load or a failed exchange. The operands are plain.
// run: safe -DCASE=values
// run: safe -DCASE=values -m32
// run: safe -DCASE=constant_object
// run: safe -check=race -DCASE=both '-DFIRST=load(&a, &b)' '-DSECOND=c = a'
// run: safe -check=race -DCASE=both '-DFIRST=swap_if(&a, &b, &one)' '-DSECOND=c = a'
// run: safe -check=race -DCASE=both '-DFIRST=store(&a, &b)' '-DSECOND=exchange(&a, &b, &c)'
// run: race -check=race -DCASE=both '-DFIRST=load(&a, &c)' '-DSECOND=load(&b, &c)'
// run: race -check=race -DCASE=both '-DFIRST=store(&a, &c)' '-DSECOND=store(&c, &b)'
// run: race -check=race -DCASE=both '-DFIRST=exchange(&a, &one, &c)' '-DSECOND=load(&c, &b)'
// run: race -check=race -DCASE=both '-DFIRST=swap_if(&a, &b, &one)' '-DSECOND=load(&b, &c)'
// run: race -check=race -DCASE=both '-DFIRST=swap_if(&a, &c, &one)' '-DSECOND=b = a'
#include <assert.h>
#include <pthread.h>
#ifndef FIRST
#define FIRST
#define SECOND
#endif
#define load(...) __atomic_load(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define store(...) __atomic_store(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define exchange(...) __atomic_exchange(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define swap_if(...) __atomic_compare_exchange(__VA_ARGS__, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)
typedef struct {
  long x, y, z;
} triple;
triple a, b = {2, 2, 2}, c, one = {1, 1, 1};

void values(void) {
  store(&a, &one);
  exchange(&a, &b, &b);
  assert(a.z == 2 && b.z == 1);
  assert(!swap_if(&a, &b, &c) && b.z == 2 && swap_if(&a, &b, &c) && a.z == 0 && b.z == 2);
}

void constant_object(void) {
  static const triple fixed = {3, 3, 3};
  load(&fixed, &a);
  assert(a.z == 3 && !swap_if((triple *)&fixed, &b, &one) && b.z == 3);
}

void *other(void *arg) {
  FIRST;
  return arg;
}

void both(void) {
  pthread_t thread;
  pthread_create(&thread, 0, other, 0);
  SECOND;
  pthread_join(thread, 0);
}

int main(void) { CASE(); }
