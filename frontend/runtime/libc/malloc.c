// The malloc family. Unless failures are injected, it fails only for a size that no object can have.
#include "library.h"

#include <malloc.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { kGreatestAlignment = 1 << 16 };

// The blocks that were freed last, newest first. They keep their names, since they are pointed to from here.
enum { kKeptBlocks = 4 };
static void* freed[kKeptBlocks];

void __druba_keep_for_reuse(void* block) {
  __druba_simplified(DRUBA_RECENT_ADDRESSES);
  __druba_sync_begin(freed);
  for (int index = kKeptBlocks - 1; index > 0; index--) freed[index] = freed[index - 1];
  freed[0] = block;
  __druba_sync_end();
}

// Free blocks merge and split, so any will do for any size.
void* __druba_reuse_block(size_t size, int zeroed) {
  void* block = NULL;
  __druba_sync_begin(freed);
  for (int index = 0; index < kKeptBlocks && freed[index]; index++) {
    if (!block && __druba_inject(DRUBA_INJECT_REUSE)) block = freed[index];
    if (block) freed[index] = index + 1 < kKeptBlocks ? freed[index + 1] : NULL;
  }
  if (block) {
    __druba_remark("gets the address of a freed block again", NULL);
    __druba_allocate_at(size, zeroed, block);
  }
  __druba_sync_end();
  return block;
}

INLINE void* fail_with(int error) {
  __druba_errno = error;
  return NULL;
}

INLINE void* allocate(size_t size, int zeroed) {
  return size > PTRDIFF_MAX || lacks_memory() ? fail_with(ENOMEM) : heap_block(size, zeroed);
}

// A size that is too great for `allocate` if the product overflows.
INLINE size_t array_size(size_t count, size_t size) {
  return size != 0 && count > SIZE_MAX / size ? SIZE_MAX : count * size;
}

INLINE int is_power_of_two(size_t number) { return number != 0 && (number & (number - 1)) == 0; }

// Every block suits any alignment up to the greatest, to which glibc would round one that is no power of two.
INLINE void require_supported(size_t alignment) {
  if (alignment > kGreatestAlignment) __druba_unsupported("an alignment of more than 64 KiB");
}

INLINE void* allocate_aligned(size_t alignment, size_t size) {
  if (alignment > SIZE_MAX / 2 + 1) return fail_with(EINVAL);
  require_supported(alignment);
  return allocate(size, 0);
}

INLINE void release(void* object) {
  if (USES(mmap) || USES(mmap64)) __druba_forbid_mapping(object);
  free_block(object);
}

// The object always moves, so a pointer that outlives the call is caught.
static void* reallocate(void* old, size_t size) {
  if (!old) return allocate(size, 0);
  const size_t old_size = __druba_object_size(old);
  void* fresh = NULL;
  if (size != 0) {
    fresh = allocate(size, 0);
    if (!fresh) return NULL;
    __druba_copy(fresh, old, size < old_size ? size : old_size, 1);
  }
  release(old);
  return fresh;
}

void* malloc(size_t size) { return allocate(size, 0); }

void* calloc(size_t count, size_t size) { return allocate(array_size(count, size), 1); }

void* realloc(void* old, size_t size) { return reallocate(old, size); }

void* reallocarray(void* old, size_t count, size_t size) { return reallocate(old, array_size(count, size)); }

void free(void* object) {
  if (object) release(object);
}

// Some versions of glibc refuse an alignment that is no power of two, and others round it up.
void* aligned_alloc(size_t alignment, size_t size) {
  const int refuses = !is_power_of_two(alignment) && (__druba_replays_first_revision() || __druba_choose(2));
  return refuses ? fail_with(EINVAL) : allocate_aligned(alignment, size);
}

void* memalign(size_t alignment, size_t size) { return allocate_aligned(alignment, size); }

void* valloc(size_t size) { return allocate(size, 0); }

int posix_memalign(void** result, size_t alignment, size_t size) {
  if (alignment < sizeof(void*) || !is_power_of_two(alignment)) return EINVAL;
  require_supported(alignment);
  if (size > PTRDIFF_MAX || lacks_memory()) return ENOMEM;
  *result = heap_block(size, 0);
  return 0;
}

size_t malloc_usable_size(void* object) {
  __druba_simplified(DRUBA_USABLE_SIZE);
  return object ? __druba_object_size(object) : 0;
}
