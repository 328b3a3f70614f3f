// The malloc family. Allocation fails only for a size that no object can have.
#include "library.h"

#include <malloc.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { kGreatestAlignment = 1 << 16 };

INLINE void* fail_with(int error) {
  __druba_errno = error;
  return NULL;
}

INLINE void* allocate(size_t size, int zeroed) {
  return size > PTRDIFF_MAX ? fail_with(ENOMEM) : heap_block(size, zeroed);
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
  __druba_simplified(DRUBA_FRESH_ADDRESSES);
  if (USES(mmap) || USES(mmap64)) __druba_forbid_mapping(object);
  __druba_free(object);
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
  if (size > PTRDIFF_MAX) return ENOMEM;
  *result = heap_block(size, 0);
  return 0;
}

size_t malloc_usable_size(void* object) {
  __druba_simplified(DRUBA_USABLE_SIZE);
  return object ? __druba_object_size(object) : 0;
}
