// Pointers as integers: tags, alignment, differences and round trips.
// run: safe
// run: safe -m32
// run: memory -DTAGGED
// run: memory -DLITERAL
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

_Alignas(256) char aligned[3];
int grid[3][4];
_Thread_local int own[2] = {5, 6};

int main(void) {
  int local = 7;
  uintptr_t tagged = (uintptr_t)&local | 3;
  assert((tagged & 3) == 3 && *(int *)(tagged & ~(uintptr_t)3) == 7);
#if UINTPTR_MAX > UINT32_MAX
  uintptr_t counted = (uintptr_t)&local | (uintptr_t)0xabcd << 48;
  assert(counted >> 48 == 0xabcd && *(int *)(counted << 16 >> 16) == 7);
#endif
  assert((uintptr_t)aligned % 256 == 0 && (uintptr_t)&local % _Alignof(int) == 0);

  int *end = grid[2] + 4, (*row)[4] = grid + 2;
  assert(end - grid[2] == 4 && (char *)row - (char *)grid == 32 && end > *row && &end[-4] == *row);
  assert(*(own + 1) == 6 && (intptr_t)(void *)(intptr_t)-5 == -5);

  char *block = malloc(100), *inside = (char *)(((uintptr_t)block + 33) & -(uintptr_t)32);
  assert(inside > block && inside <= block + 33);
  char bytes[1 + sizeof block], *copy;
  memcpy(bytes + 1, &block, sizeof block);
  memcpy(&copy, bytes + 1, sizeof copy);
  free(copy);
#ifdef TAGGED
  local = *(int *)tagged;
#endif
#ifdef LITERAL
  char *text = "text";
  text[0] = 'n';
#endif
}
