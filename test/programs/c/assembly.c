// What each x86 instruction leaves in memory, registers and flags.
// run: safe
// run: safe -m32
// run: unknown '-DALSO=__asm__("1: jmp 1b")'
// run: unknown '-DALSO=__asm__(".byte 0x90")'
// run: unknown '-DALSO=__asm__("lock; movl $1, %0" : "=m"(word))'
// run: unknown '-DALSO=__asm__("lock")'
// run: unknown '-DALSO=__asm__("setz %0" : "=q"(flag))'
// run: unknown '-DALSO=__asm__("movl %%fs:0, %0" : "=r"(word))'
// run: unknown '-DALSO=__asm__("rep; stosb")'
// run: unknown '-DALSO=__asm__("movl .+4, %0" : "=r"(word))'
// run: unknown '-DALSO=__asm__("incl %0; no such thing" : "+m"(word))'
// run: assertion '-DALSO=__asm__("ud2")'
// run: memory '-DALSO=__asm__("lock; incl 4+%0" : "+m"(word))'
#include <assert.h>
#include <stdint.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define FLAGS "=@ccc"(carry), "=@ccz"(zero), "=@ccs"(sign), "=@cco"(overflow)
#define ARITHMETIC(name, U, S, suffix, prefix)                                                    \
  void name(U a, U b) {                                                                           \
    _Bool carry, zero, sign, overflow, less, above;                                               \
    U cell = a, exact, old = b;                                                                   \
    S signed_exact;                                                                               \
    __asm__(prefix "xadd" suffix " %1, %0" : "+m"(cell), "+q"(old), FLAGS);                       \
    assert(carry == __builtin_add_overflow(a, b, &exact) && cell == exact && old == a);           \
    assert(overflow == __builtin_add_overflow((S)a, (S)b, &signed_exact));                        \
    assert(zero == (exact == 0) && sign == ((S)exact < 0));                                       \
    cell = a;                                                                                     \
    __asm__(prefix "sub" suffix " %5, %0" : "+m"(cell), FLAGS : "q"(b));                          \
    assert(carry == __builtin_sub_overflow(a, b, &exact) && cell == exact && zero == (a == b));   \
    assert(overflow == __builtin_sub_overflow((S)a, (S)b, &signed_exact));                        \
    __asm__("cmp" suffix " %3, %2; setl %0; seta %1" : "=m"(less), "=m"(above) : "q"(a), "q"(b)); \
    assert(less == ((S)a < (S)b) && above == (a > b));                                            \
    cell = a;                                                                                     \
    __asm__(prefix "neg" suffix " %0" : "+m"(cell), FLAGS);                                       \
    assert(cell == (U)-a && carry == (a != 0) && overflow == (a != 0 && a == (U)-a));             \
    __asm__(prefix "not" suffix " %0; " prefix "inc" suffix " %0" : "+m"(cell), "=@ccz"(zero));   \
    assert(cell == a && zero == (a == 0));                                                        \
    __asm__(prefix "xor" suffix " %5, %0" : "+m"(cell), FLAGS : "q"(b));                          \
    assert(cell == (a ^ b) && !carry && !overflow && zero == (a == b));                           \
    cell = a, old = b;                                                                            \
    __asm__(prefix "cmpxchg" suffix " %6, %0" : "+m"(cell), "+a"(old), FLAGS : "q"((U)7));        \
    assert(old == a && cell == (a == b ? 7 : a) && zero == (a == b) && carry == (b < a));         \
    cell = a, old = b;                                                                            \
    __asm__("xchg" suffix " %0, %1" : "+q"(old), "+m"(cell));                                     \
    assert(old == a && cell == b);                                                                \
  }
#ifdef __x86_64__  // i386 has too few registers for so many flags.
ARITHMETIC(bytes, uint8_t, int8_t, "b", "lock; ")
ARITHMETIC(shorts, uint16_t, int16_t, "w", "lock ")
ARITHMETIC(ints, uint32_t, int32_t, "l", "")
ARITHMETIC(longs, uint64_t, int64_t, "q", "LOCK\n\t")

void arithmetic(void) {
  const uint64_t samples[] = {0, 1, -1, INT64_MAX, INT64_MIN, 0x123456789abcdef0};
  for (unsigned i = 0; i < COUNT(samples) * COUNT(samples); i++) {
    const uint64_t a = samples[i / COUNT(samples)], b = samples[i % COUNT(samples)];
    bytes(a >> 56, b >> 56), shorts(a >> 48, b >> 48), ints(a >> 32, b >> 32), longs(a, b);
  }
}

void wide(void) {
  _Alignas(16) uint64_t pair[2] = {1, 2};
  uint64_t low = 0, high = 2, whole = -1;
  _Bool done;
  for (int turn = 0; turn < 2; turn++) {
    __asm__("lock cmpxchg16b %0" : "+m"(pair), "+a"(low), "+d"(high), "=@ccz"(done) : "b"(3L), "c"(4L));
    assert(done == turn && low == 1 && high == 2);
  }
  __asm__("movq %%rdx, %%rcx; movq %%rax, %%rbx; lock cmpxchg16b %2"
          : "=&a"(low), "=&d"(high), "+m"(pair) : : "rbx", "rcx");
  assert(low == 3 && high == 4);
  __asm__("movq %H1, %0" : "=r"(low) : "o"(pair));
  assert(low == 4);

  __asm__("movb $1, %b0" : "+r"(whole));
  assert(whole == 0xffffffffffffff01);
  uint32_t cell = 0xffffff01;
  __asm__("lock cmpxchgl %2, %1" : "+a"(whole), "+m"(cell) : "r"(5));
  assert(whole == 0xffffffffffffff01 && cell == 5);
  __asm__("addl $1000, %k0; shlq $4, %0; shrq %0" : "+a"(whole));
  assert(whole == (1000 - 255) * 8);
}
#else
void arithmetic(void) {}

void wide(void) {
  uint64_t cell = 0x100000002, seen = 0;
  for (int turn = 0; turn < 2; turn++) __asm__("lock cmpxchg8b %0" : "+m"(cell), "+A"(seen) : "b"(3), "c"(4));
  assert(seen == 0x100000002 && cell == 0x400000003);
}
#endif

void bits(void) {
  uint32_t words[3] = {0, 0, 0};
  _Bool was;
  __asm__("lock btsl %2, %0; setc %1" : "+m"(words[1]), "=q"(was) : "r"(33) : "memory");
  assert(!was && words[2] == 2);
  __asm__("lock btcl %2, %0" : "+m"(words[1]), "=@ccc"(was) : "r"(-1) : "memory");
  assert(!was && words[0] == 1U << 31);
  __asm__("lock btrl $33, %0" : "+m"(words[2]), "=@ccnc"(was) : : "memory");
  assert(!was && words[2] == 0);
  __asm__("btl $31, %1" : "=@ccc"(was) : "r"(words[0]));
  assert(was);
}

void moves(void) {
  int cells[3] = {1, -2, 3}, value, other = 9;
  __asm__("movl -4(%1,%2,4), %0" : "=r"(value) : "r"(cells), "r"(2L) : "memory");
  assert(value == -2);
  __asm__("movzbl %1, %0" : "=r"(value) : "m"(cells[1]));
  assert(value == 254);
  __asm__("movswl %1, %0" : "=r"(value) : "m"(cells[1]));
  assert(value == -2);
  __asm__("mov{l %1, %0| %0, %1} # a comment" : "=m"(cells[0]) : "ir"(-7));
  assert(cells[0] == -7);
  __asm__("xorl %0, %0; testl %1, %1; cmovnz %1, %0" : "=&r"(value) : "r"(other));
  assert(value == 9);
  __asm__("xchgl %0, %1; decl %0" : "+a"(value), "+r"(cells[2]));
  assert(value == 2 && cells[2] == 9);
  __asm__("addl $2, %0" : "+rm"(other));
  assert(other == 11);
  __asm__ volatile("prefetchw (%0); prefetcht0 %1; lfence; sfence; rep nop" : : "r"(0L), "m"(cells[0]));
}

int word;
char flag;

int main(void) {
  arithmetic();
  wide();
  bits();
  moves();
#ifdef ALSO
  ALSO;
#endif
}
