// GCC's builtins, vectors, and assembly that is only a barrier or a pause.
// run: safe
// run: safe -O2
// run: assertion -DSTATEMENT=__builtin_trap()
// run: assertion -DSTATEMENT=__builtin_unreachable()
// run: arithmetic -DSTATEMENT=__builtin_clz(zero)
// run: arithmetic -DSTATEMENT=zero=__builtin_ctzl(zero)
// run: arithmetic -DSTATEMENT=zero=abs(-most-1)
// run: arithmetic -DSTATEMENT=bits<<=(zero+1L)<<32
// run: memory '-DSTATEMENT=fprintf((FILE*)0,"lost")'
// run: memory -DSTATEMENT=memcpy(text+1,text,4)
// run: unknown -DSTATEMENT=__asm__(\"int3\")
#include <assert.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef int ints __attribute__((vector_size(16)));
unsigned zero, bits = 0x00f01200;
int most = INT_MAX;
char text[] = "abcdefgh";

int main(void) {
  assert(__builtin_clz(bits) == 8 && __builtin_ctz(bits) == 9 && __builtin_clzll(bits) == 40);
  assert(__builtin_popcount(bits) == 6 && __builtin_parity(bits) == 0 && __builtin_clrsb(zero) == 31);
  assert(__builtin_ffs(bits) == 10 && __builtin_ffs(zero) == 0);
  assert(__builtin_bswap32(bits) == 0x0012f000 && __builtin_bswap16(bits) == 0x12);
  assert(__builtin_bswap64(bits) == 0x0012f00000000000 && __builtin_bitreverse32(bits) == 0x00480f00);
  assert(__builtin_rotateleft32(bits, 12) == 0x0120000f && __builtin_rotateright32(bits, zero) == bits);

  int result;
  uint64_t product;
  assert(__builtin_add_overflow(most, 1, &result) && result == INT_MIN);
  assert(!__builtin_sub_overflow(zero, 1, &result) && result == -1);
  assert(__builtin_mul_overflow(most, -2, &result) && result == 2);
  assert(!__builtin_mul_overflow(most, most, &product) && __builtin_mul_overflow(product, 5, &product));
  assert(__builtin_expect(most, 0) == INT_MAX && !__builtin_constant_p(most) && abs(-most) == most);
  assert(*(char *)__builtin_assume_aligned(text, 1) == 'a');
  __builtin_prefetch((void *)(uintptr_t)zero);

  memmove(text + 1, text, 4);
  memcpy(text + 6, text, 2);
  assert(strcmp(text, "aabcdfaa") == 0);

  ints lanes = {1, 2, 3, 4};
  lanes = lanes * lanes + 1;
  lanes[zero + 1]++;
  assert(lanes[zero + 3] == 17 && lanes[1] == 6 && (lanes > 5)[2] == -1);

  __asm__ volatile("" ::: "memory");
  __asm__ volatile("rep; nop\n\tpause; mfence");
  __asm__ volatile("lock; addl $0, -4(%%rsp)" ::: "memory", "cc");
  __asm__("" : "+r"(result), "+m"(most));
  __builtin_ia32_pause();
  assert(result == 2);
#ifdef STATEMENT
  STATEMENT;
#endif
}
