// Copying, moving and filling at every small offset and length, and the malloc family.
// run: safe
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
enum { SIZE = 16 };
size_t huge = SIZE_MAX / 2 + 1;

void check_move(int to, int from, int length) {
  _Alignas(8) unsigned char bytes[SIZE];
  for (int i = 0; i < SIZE; i++) bytes[i] = i;
  assert(memmove(bytes + to, bytes + from, length) == bytes + to);
  for (int i = 0; i < SIZE; i++) assert(bytes[i] == (i >= to && i < to + length ? i - to + from : i));
}

void check_fill_and_copy(int start, int length) {
  _Alignas(8) unsigned char bytes[SIZE] = {0}, copy[SIZE] = {0};
  memset(bytes + start, 0x100 + length, length);
  memcpy(copy + start, bytes + start, length);
  for (int i = 0; i < SIZE; i++) assert(copy[i] == (i >= start && i < start + length ? length : 0));
  assert(memcmp(bytes, copy, SIZE) == 0);
  copy[SIZE - 1] = 0x80;
  assert(memcmp(bytes, copy, SIZE) < 0 && memchr(copy, 0x80, SIZE) == copy + SIZE - 1);
}

void check_heap(void) {
  int *numbers = calloc(3, sizeof *numbers);
  assert(numbers[0] == 0 && numbers[2] == 0);
  numbers[1] = 7;
  numbers = realloc(numbers, 100 * sizeof *numbers);
  numbers[99] = 1;
  assert(!realloc(numbers, huge) && errno == ENOMEM && numbers[1] == 7);
  numbers = reallocarray(numbers, 2, sizeof *numbers);
  assert(numbers[1] == 7);
  free(numbers);
  free(0);

  assert(!malloc(huge) && !calloc(huge, 2) && !reallocarray(0, 2, huge));
  void *aligned = aligned_alloc(256, 256);
  assert((uintptr_t)aligned % 256 == 0);
  free(aligned);
  assert(posix_memalign(&aligned, 24, 8) == EINVAL);
  assert(posix_memalign(&aligned, 4096, 8) == 0 && (uintptr_t)aligned % 4096 == 0);
  free(aligned);
}

int main(void) {
  for (int length = 0; length <= 8; length += length < 4 ? 1 : 4) {
    for (int to = 0; to <= 4; to++) {
      check_fill_and_copy(to, length);
      for (int from = 0; from <= 4; from += 2) check_move(to, from, length);
    }
  }
  check_heap();
}
