// Two owners take and drop any number of references. Whoever drops the last one frees the object.
// Broken: the count is read again after the decrement, so both owners may see zero.
// run: safe
// run: memory -DBROKEN
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
_Bool __VERIFIER_nondet_bool(void);
enum { MOST_HELD = 1000000000 };
struct object {
  atomic_int references;
  int payload;
};

void put(struct object *object) {
#ifdef BROKEN
  atomic_fetch_sub(&object->references, 1);
  if (object->references == 0) free(object);
#else
  if (atomic_fetch_sub(&object->references, 1) == 1) free(object);
#endif
}

void *owner(void *arg) {
  struct object *object = arg;
  for (int held = 1; held > 0;) {
    assert(object->payload == 42);
    if (held < MOST_HELD && __VERIFIER_nondet_bool()) {
      atomic_fetch_add(&object->references, 1);
      held++;
    } else {
      put(object);
      held--;
    }
  }
  return 0;
}

int main(void) {
  struct object *object = malloc(sizeof *object);
  object->references = 2;
  object->payload = 42;
  pthread_t t[2];
  for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, owner, object);
  for (int i = 0; i < 2; i++) pthread_join(t[i], 0);
}
