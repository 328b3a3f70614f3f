// Copying, filling and comparing memory. Each piece is an access of its own, so another thread can see a
// copy half done.
#include "library.h"

#include <string.h>
#include <strings.h>

typedef uint16_t __attribute__((may_alias)) piece16;
typedef uint32_t __attribute__((may_alias)) piece32;
typedef uint64_t __attribute__((may_alias)) piece64;

// Where the type tells nothing, ints are kept whole if the addresses allow: a proof can follow a whole cell.
INLINE size_t piece_size(const void* to, const void* from, size_t size, size_t align) {
  if (align >= 8 && size % 8 == 0) return 8;
  if (align >= 4 && size % 4 == 0) return 4;
  if (((uintptr_t)to | (uintptr_t)from | size) % 4 == 0) return 4;
  return align >= 2 && size % 2 == 0 ? 2 : 1;
}

#define FOR_PIECE_SIZE(size, LOOP) \
  switch (size) {                  \
    case 8: LOOP(piece64); break;  \
    case 4: LOOP(piece32); break;  \
    case 2: LOOP(piece16); break;  \
    default: LOOP(unsigned char);  \
  }

INLINE void copy_up(void* to, const void* from, size_t size, size_t align){
#define COPY_UP(type) \
  for (size_t i = 0; i < size / sizeof(type); i++) ((type*)to)[i] = ((const type*)from)[i]
    FOR_PIECE_SIZE(piece_size(to, from, size, align), COPY_UP)}

INLINE void copy_down(void* to, const void* from, size_t size, size_t align){
#define COPY_DOWN(type)                                   \
  for (size_t i = 0, n = size / sizeof(type); i < n; i++) \
  ((type*)to)[n - 1 - i] = ((const type*)from)[n - 1 - i]
    FOR_PIECE_SIZE(piece_size(to, from, size, align), COPY_DOWN)}

INLINE int starts_inside(const void* address, const void* range, size_t size) {
  return address != range && (uintptr_t)address - (uintptr_t)range < size;
}

// Equal addresses are allowed, because a struct may be assigned to itself.
void __druba_copy(void* to, const void* from, size_t size, size_t align) {
  if (starts_inside(to, from, size) || starts_inside(from, to, size)) {
    report_overlap(COPY_COMPLAINT);
    __druba_move(to, from, size, align);
  } else {
    copy_up(to, from, size, align);
  }
}

void __druba_move(void* to, const void* from, size_t size, size_t align) {
  if (starts_inside(to, from, size)) {
    copy_down(to, from, size, align);
  } else {
    copy_up(to, from, size, align);
  }
}

void __druba_fill(void* to, int byte, size_t size, size_t align) {
  const uint64_t pattern = (unsigned char)byte * UINT64_C(0x0101010101010101);
#define FILL(type) \
  for (size_t i = 0; i < size / sizeof(type); i++) ((type*)to)[i] = (type)pattern
  FOR_PIECE_SIZE(piece_size(to, to, size, align), FILL)
}

void* memcpy(void* to, const void* from, size_t size) {
  __druba_copy(to, from, size, 1);
  return to;
}

void* mempcpy(void* to, const void* from, size_t size) {
  __druba_copy(to, from, size, 1);
  return (char*)to + size;
}

void* memmove(void* to, const void* from, size_t size) {
  __druba_move(to, from, size, 1);
  return to;
}

void bcopy(const void* from, void* to, size_t size) { __druba_move(to, from, size, 1); }

void* memset(void* to, int byte, size_t size) {
  __druba_fill(to, byte, size, 1);
  return to;
}

void bzero(void* to, size_t size) { __druba_fill(to, 0, size, 1); }

void explicit_bzero(void* to, size_t size) { __druba_fill(to, 0, size, 1); }

// Both ranges must be whole, even if they differ early.
static int compare(const unsigned char* left, const unsigned char* right, size_t size) {
  int order = 0;
  for (size_t i = 0; i < size; i++) {
    const int difference =
        ((const volatile unsigned char*)left)[i] - ((const volatile unsigned char*)right)[i];
    if (order == 0) order = difference;
  }
  return order;
}

int memcmp(const void* left, const void* right, size_t size) { return compare(left, right, size); }

int bcmp(const void* left, const void* right, size_t size) { return compare(left, right, size); }

void* memchr(const void* memory, int byte, size_t size) {
  const unsigned char* bytes = memory;
  for (size_t i = 0; i < size; i++) {
    if (bytes[i] == (unsigned char)byte) return (void*)(bytes + i);
  }
  return NULL;
}

void* memrchr(const void* memory, int byte, size_t size) {
  const unsigned char* bytes = memory;
  while (size-- > 0) {
    if (bytes[size] == (unsigned char)byte) return (void*)(bytes + size);
  }
  return NULL;
}

void* memccpy(void* to, const void* from, int last, size_t size) {
  unsigned char* out = to;
  for (size_t i = 0; i < size; i++) {
    const unsigned char byte = ((const unsigned char*)from)[i];
    forbid_overlap(to, i + 1, from, i + 1, COPY_COMPLAINT);
    out[i] = byte;
    if (byte == (unsigned char)last) return out + i + 1;
  }
  return NULL;
}
