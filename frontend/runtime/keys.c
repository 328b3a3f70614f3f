// Thread-specific data. A key is never handed out twice and is never zero, so the use of a deleted key, or of
// a static one that was never created, is caught.
#include "thread.h"

enum { kMaxKeys = 32 };
enum { kDestructorPasses = 4 };  // PTHREAD_DESTRUCTOR_ITERATIONS.

typedef void (*destructor_function)(void*);

// Changed and read only in a section on the table. Key k has slot k - 1.
static struct {
  unsigned created;
  uint32_t live;  // One bit for each slot.
  destructor_function destructors[kMaxKeys];
} keys;

static _Thread_local void* values[kMaxKeys];
static _Thread_local unsigned slots_in_use;

INLINE void begin_with(pthread_key_t key) {
  __druba_sync_begin(&keys);
  if (!__druba_defined(key) || key - 1 >= keys.created) misuse("use of a key that was never created");
  if (!(keys.live >> (key - 1) & 1)) misuse("use of a deleted key");
}

// Tells whether a destructor ran, and so may have set a value again.
static int destroy_value(unsigned slot) {
  void* value = values[slot];
  if (!value) return 0;
  __druba_sync_begin(&keys);
  const destructor_function destructor = keys.destructors[slot];
  __druba_sync_end();
  if (!destructor) return 0;
  values[slot] = NULL;
  destructor(value);
  return 1;
}

static void run_destructors(void) {
  int again = 1;
  for (int pass = 0; again && pass < kDestructorPasses; pass++) {
    again = 0;
    for (unsigned slot = 0; slot < slots_in_use; slot++) again |= destroy_value(slot);
  }
}

int __druba_key_create(pthread_key_t* key, destructor_function destructor) {
  __druba_sync_begin(&keys);
  const unsigned slot = keys.created++;
  if (slot == kMaxKeys) __druba_unsupported("more than 32 keys for thread-specific data");
  keys.live |= UINT32_C(1) << slot;
  keys.destructors[slot] = destructor;
  __druba_sync_end();
  *key = slot + 1;
  return 0;
}

void __druba_key_delete(pthread_key_t key) {
  begin_with(key);
  keys.live &= ~(UINT32_C(1) << (key - 1));
  keys.destructors[key - 1] = NULL;
  __druba_sync_end();
}

void* __druba_key_get(pthread_key_t key) {
  begin_with(key);
  __druba_sync_end();
  return values[key - 1];
}

void __druba_key_set(pthread_key_t key, const void* value) {
  begin_with(key);
  __druba_sync_end();
  values[key - 1] = (void*)value;
  if (key > slots_in_use) slots_in_use = key;
  __druba_run_key_destructors = run_destructors;
}

int pthread_key_create(pthread_key_t* key, destructor_function destructor) {
  return __druba_key_create(key, destructor);
}

int pthread_key_delete(pthread_key_t key) {
  __druba_key_delete(key);
  return 0;
}

void* pthread_getspecific(pthread_key_t key) { return __druba_key_get(key); }

int pthread_setspecific(pthread_key_t key, const void* value) {
  __druba_key_set(key, value);
  return 0;
}
