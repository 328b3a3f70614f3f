// Anonymous mappings. Each is one object, and a list tells them from the blocks of malloc.
#include "library.h"

#include <sys/mman.h>

struct mapping {
  struct mapping* next;
  void* start;
  size_t size;
};

static struct mapping* mappings;

INLINE size_t whole_pages(size_t size) { return (size + kPageSize - 1) & -(size_t)kPageSize; }

// Returns the link to the mapping, or the null one at the end.
static struct mapping** begin_search(const void* start) {
  __druba_sync_begin(&mappings);
  struct mapping** link = &mappings;
  while (*link && (*link)->start != start) link = &(*link)->next;
  return link;
}

INLINE void* map_failure(int error) {
  __druba_errno = error;
  return MAP_FAILED;
}

// There is one process, so sharing changes nothing. Nor does a hint of where to put it.
static void* map(size_t size, int protection, int flags, uint64_t offset) {
  if (!(flags & MAP_ANONYMOUS)) __druba_unsupported("real files, so none of mapping one");
  const int sharing = flags & MAP_TYPE;
  if (size == 0 || offset % kPageSize != 0 || (sharing != MAP_PRIVATE && sharing != MAP_SHARED))
    return map_failure(EINVAL);
  if (size > PTRDIFF_MAX || lacks_memory()) return map_failure(ENOMEM);
  if (flags & ~(MAP_TYPE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_POPULATE | MAP_STACK))
    __druba_unsupported("this flag for mmap");
  if ((protection & ~PROT_EXEC) != (PROT_READ | PROT_WRITE))
    __druba_unsupported("a mapping that is not both readable and writable");
  void* start = heap_block(whole_pages(size), 1);
  struct mapping** end = begin_search(NULL);
  *end = __druba_allocate(sizeof **end, 1);
  (*end)->start = start;
  (*end)->size = whole_pages(size);
  __druba_sync_end();
  return start;
}

void* mmap(UNUSED void* hint, size_t size, int protection, int flags, UNUSED int descriptor, off_t offset) {
  return map(size, protection, flags, (uint64_t)offset);
}

void* mmap64(UNUSED void* hint, size_t size, int protection, int flags, UNUSED int descriptor,
             __off64_t offset) {
  return map(size, protection, flags, (uint64_t)offset);
}

int munmap(void* start, size_t size) {
  if (size == 0 || (uintptr_t)start % kPageSize != 0) return status_with_errno(EINVAL);
  struct mapping** link = begin_search(start);
  struct mapping* mapping = *link;
  if (!mapping || mapping->size != whole_pages(size))
    __druba_unsupported("munmap of anything but one whole mapping");
  *link = mapping->next;
  __druba_free(mapping);
  __druba_sync_end();
  free_block(start);
  return 0;
}

void __druba_forbid_mapping(const void* block) {
  if (*begin_search(block)) __druba_fail(DRUBA_MEMORY, "free or realloc of memory that came from mmap", NULL);
  __druba_sync_end();
}
