// Thread-specific data. As in glibc, a new key takes the lowest free slot, and destructors run in the order
// of the slots. Unlike there, a key also tells how often its slot was used before, and is never zero. So the
// use of a deleted key, or of a static one that was never created, is caught.
#include "threads/thread.h"

enum { kMaxKeys = 32 };
enum { kDestructorPasses = 4 };  // PTHREAD_DESTRUCTOR_ITERATIONS.
enum { kNoSlot = kMaxKeys };

typedef void (*destructor_function)(void*);

// Changed and read only in a section on the table.
static struct {
  uint32_t live;  // One bit for each slot.
  uint8_t deletions[kMaxKeys];
  destructor_function destructors[kMaxKeys];
} keys;

static _Thread_local void* values[kMaxKeys];
// A value counts only while its slot has had this many deletions.
static _Thread_local uint8_t deletions_when_set[kMaxKeys];
static _Thread_local unsigned slots_in_use;

INLINE int is_live(unsigned slot) { return keys.live >> slot & 1; }

INLINE pthread_key_t key_in(unsigned slot) { return keys.deletions[slot] * kMaxKeys + slot + 1; }

// Gives the key's slot. To glibc, a stale key means whichever key has the slot now, and zero the first slot.
INLINE unsigned begin_with(pthread_key_t key) {
  __druba_sync_begin(&keys);
  if (!__druba_defined(key) || key == 0) {
    use_before_initialisation("use of a key that was never created", __druba_defined(key));
    return is_live(0) ? 0 : kNoSlot;
  }
  const unsigned slot = (key - 1) % kMaxKeys;
  if (is_live(slot) && key == key_in(slot)) return slot;
  if (key < key_in(slot)) {
    misuse("use of a deleted key");
    return is_live(slot) ? slot : kNoSlot;
  }
  inexact_misuse("use of a key that was never created");
  return kNoSlot;
}

// Tells whether a destructor ran, and so may have set a value again. The value is cleared even if none runs.
static int destroy_value(unsigned slot) {
  void* value = values[slot];
  if (!value) return 0;
  __druba_sync_begin(&keys);
  const destructor_function destructor =
      deletions_when_set[slot] == keys.deletions[slot] ? keys.destructors[slot] : NULL;
  __druba_sync_end();
  if (destructor || !__druba_replays_first_revision()) values[slot] = NULL;
  if (destructor) destructor(value);
  return destructor != NULL;
}

static void run_destructors(void) {
  int again = 1;
  for (int pass = 0; again && pass < kDestructorPasses; pass++) {
    again = 0;
    for (unsigned slot = 0; slot < slots_in_use; slot++) again |= destroy_value(slot);
  }
}

int __druba_key_create(pthread_key_t* key, destructor_function destructor) {
  __druba_simplified(DRUBA_NONZERO_KEYS);
  __druba_sync_begin(&keys);
  unsigned slot = 0;
  while (is_live(slot) || (__druba_replays_first_revision() && keys.deletions[slot] != 0)) {
    if (++slot == kMaxKeys) __druba_unsupported("more than 32 keys for thread-specific data");
  }
  keys.live |= UINT32_C(1) << slot;
  keys.destructors[slot] = destructor;
  const pthread_key_t created = key_in(slot);
  __druba_sync_end();
  *key = created;
  return 0;
}

int __druba_key_delete(pthread_key_t key) {
  const unsigned slot = begin_with(key);
  if (slot != kNoSlot) {
    if (++keys.deletions[slot] == 0)
      __druba_unsupported("more than 255 deletions of a key for thread-specific data");
    keys.live &= ~(UINT32_C(1) << slot);
    keys.destructors[slot] = NULL;
  }
  __druba_sync_end();
  return slot != kNoSlot ? 0 : EINVAL;
}

void* __druba_key_get(pthread_key_t key) {
  const unsigned slot = begin_with(key);
  const int is_current = slot != kNoSlot && deletions_when_set[slot] == keys.deletions[slot];
  __druba_sync_end();
  return is_current ? values[slot] : NULL;
}

int __druba_key_set(pthread_key_t key, const void* value) {
  const unsigned slot = begin_with(key);
  if (slot != kNoSlot) deletions_when_set[slot] = keys.deletions[slot];
  __druba_sync_end();
  if (slot == kNoSlot) return EINVAL;
  values[slot] = (void*)value;
  if (slot >= slots_in_use) slots_in_use = slot + 1;
  __druba_run_key_destructors = run_destructors;
  return 0;
}

int pthread_key_create(pthread_key_t* key, destructor_function destructor) {
  return __druba_key_create(key, destructor);
}

int pthread_key_delete(pthread_key_t key) { return __druba_key_delete(key); }

void* pthread_getspecific(pthread_key_t key) { return __druba_key_get(key); }

int pthread_setspecific(pthread_key_t key, const void* value) { return __druba_key_set(key, value); }
