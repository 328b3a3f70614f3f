// The malloc family. Allocation fails only for a size that no object can have.
#include "library.h"

#include <malloc.h>
#include <stdlib.h>

enum { kGreatestAlignment = 1 << 16 };

INLINE void* fail_with(int error) {
  __druba_errno = error;
  return NULL;
}

INLINE void* allocate(size_t size, int zeroed) {
  return size > PTRDIFF_MAX ? fail_with(ENOMEM) : __druba_allocate(size, zeroed);
}

// A size that is too great for `allocate` if the product overflows.
INLINE size_t array_size(size_t count, size_t size) {
  return size != 0 && count > SIZE_MAX / size ? SIZE_MAX : count * size;
}

INLINE int is_alignment(size_t alignment) {
  if (alignment == 0 || (alignment & (alignment - 1)) != 0) return 0;
  if (alignment > kGreatestAlignment) __druba_unsupported("an alignment of more than 64 KiB");
  return 1;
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
  __druba_free(old);
  return fresh;
}

void* malloc(size_t size) { return allocate(size, 0); }

void* calloc(size_t count, size_t size) { return allocate(array_size(count, size), 1); }

void* realloc(void* old, size_t size) { return reallocate(old, size); }

void* reallocarray(void* old, size_t count, size_t size) { return reallocate(old, array_size(count, size)); }

void free(void* object) {
  if (object) __druba_free(object);
}

void* aligned_alloc(size_t alignment, size_t size) {
  return is_alignment(alignment) ? allocate(size, 0) : fail_with(EINVAL);
}

void* memalign(size_t alignment, size_t size) {
  return is_alignment(alignment) ? allocate(size, 0) : fail_with(EINVAL);
}

void* valloc(size_t size) { return allocate(size, 0); }

int posix_memalign(void** result, size_t alignment, size_t size) {
  if (alignment < sizeof(void*) || !is_alignment(alignment)) return EINVAL;
  if (size > PTRDIFF_MAX) return ENOMEM;
  *result = __druba_allocate(size, 0);
  return 0;
}

size_t malloc_usable_size(void* object) { return object ? __druba_object_size(object) : 0; }
