// qsort and bsearch.
#include "library.h"

#include <stdlib.h>

INLINE void swap(char* left, char* right, size_t size) {
  typedef uint32_t __attribute__((may_alias)) word;
#define SWAP(type)                                   \
  for (size_t i = 0; i < size / sizeof(type); i++) { \
    const type kept = ((type*)left)[i];              \
    ((type*)left)[i] = ((type*)right)[i];            \
    ((type*)right)[i] = kept;                        \
  }
  if (size % sizeof(word) == 0) {
    SWAP(word)
  } else {
    SWAP(char)
  }
}

INLINE int is_descending(int order) {
  if (order == 0) __druba_simplified(DRUBA_STABLE_SORT);
  return order > 0;
}

// An insertion sort: stable, and with no memory or recursion of its own to add to the state.
#define SORT(...)                                                                               \
  for (size_t sorted = 1; sorted < count; sorted++) {                                           \
    for (char* item = (char*)items + sorted * size;                                             \
         item != items && is_descending(compare(item - size, item __VA_OPT__(, ) __VA_ARGS__)); \
         item -= size) {                                                                        \
      swap(item - size, item, size);                                                            \
    }                                                                                           \
  }

void qsort(void* items, size_t count, size_t size, int (*compare)(const void*, const void*)) { SORT() }

void qsort_r(void* items, size_t count, size_t size, int (*compare)(const void*, const void*, void*),
             void* context) {
  SORT(context)
}

void* bsearch(const void* key, const void* items, size_t count, size_t size,
              int (*compare)(const void*, const void*)) {
  size_t low = 0;
  size_t high = count;
  while (low < high) {
    const size_t middle = low + (high - low) / 2;
    const char* item = (const char*)items + middle * size;
    const int order = compare(key, item);
    if (order == 0) return (void*)item;
    if (order < 0) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return NULL;
}
