// The __VERIFIER_ calls of SV-COMP and Dat3M: inputs, assumptions and atomic blocks.
#include "library.h"

#include <limits.h>

#define NONDET(name, type) \
  type __VERIFIER_nondet_##name(void) { return (type)__druba_input(sizeof(type) * CHAR_BIT, (type) - 1 < 1); }

NONDET(char, char)
NONDET(schar, signed char)
NONDET(uchar, unsigned char)
NONDET(unsigned_char, unsigned char)
NONDET(short, short)
NONDET(ushort, unsigned short)
NONDET(int, int)
NONDET(uint, unsigned)
NONDET(unsigned, unsigned)
NONDET(unsigned_int, unsigned)
NONDET(long, long)
NONDET(ulong, unsigned long)
NONDET(unsigned_long, unsigned long)
NONDET(longlong, long long)
NONDET(ulonglong, unsigned long long)
NONDET(size_t, size_t)
NONDET(loff_t, int64_t)
NONDET(sector_t, uint64_t)
NONDET(u8, uint8_t)
NONDET(u16, uint16_t)
NONDET(u32, uint32_t)
NONDET(u64, uint64_t)

// Both values are tried, so a search over booleans can be exhaustive.
_Bool __VERIFIER_nondet_bool(void) { return __druba_choose(2); }

#ifdef __SIZEOF_INT128__
INLINE unsigned __int128 wide_input(void) {
  const unsigned __int128 high = __druba_input(64, 1);
  return high << 64 | __druba_input(64, 0);
}

__int128 __VERIFIER_nondet_int128(void) { return (__int128)wide_input(); }

unsigned __int128 __VERIFIER_nondet_uint128(void) { return wide_input(); }
#endif

float __VERIFIER_nondet_float(void) { return __builtin_bit_cast(float, (uint32_t)__druba_input(32, 1)); }

double __VERIFIER_nondet_double(void) { return __builtin_bit_cast(double, __druba_input(64, 1)); }

void* __VERIFIER_nondet_pointer(void) { __druba_unsupported("an input that is a pointer"); }

void __VERIFIER_nondet_memory(void* memory, size_t size) {
  for (size_t i = 0; i < size; i++) ((unsigned char*)memory)[i] = (unsigned char)__druba_input(CHAR_BIT, 0);
}

void __VERIFIER_assume(int condition) { __druba_assume(condition); }

void __VERIFIER_atomic_begin(void) { __druba_atomic_begin(); }

void __VERIFIER_atomic_end(void) { __druba_atomic_end(); }

// Hints for bounded checkers. Loops are not bounded here.
void __VERIFIER_loop_bound(UNUSED int bound) {}
void __VERIFIER_loop_begin(void) {}
void __VERIFIER_spin_start(void) {}
void __VERIFIER_spin_end(UNUSED int leaves) {}

unsigned __VERIFIER_tid(void) { return __druba_thread_number(); }
