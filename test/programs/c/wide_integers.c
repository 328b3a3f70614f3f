// Integers of 128 bits and of odd widths.
// run: safe
// run: arithmetic -DEXPRESSION=most+one
// run: arithmetic -DEXPRESSION=-most-one-one
// run: arithmetic -DEXPRESSION=(one<<64)*(one<<63)
// run: arithmetic -DEXPRESSION=(-most-one)/-one
// run: arithmetic -DEXPRESSION=most%(one-one)
// run: arithmetic -DEXPRESSION=one<<(one*128)
// run: arithmetic -DEXPRESSION=(wide)(double)most
// run: arithmetic -DEXPRESSION=(uwide)(double)-one
#include <assert.h>
#include <stdatomic.h>
#include <stdint.h>

typedef __int128 wide;
typedef unsigned __int128 uwide;
#define WIDE(high, low) ((uwide)(high) << 64 | (low))

wide one = 1, most = WIDE(INT64_MAX, UINT64_MAX);
uwide pattern = WIDE(0x0123456789abcdef, 0xfedcba9876543210);
uint64_t ones = UINT64_MAX;
_Atomic uwide shared;

static wide negated(wide value) { return -value; }

int main(void) {
  assert(ones + one == WIDE(1, 0) && (wide)WIDE(1, 0) - one == ones);
  assert((uwide)ones * ones == WIDE(UINT64_MAX - 1, 1) && (one << 64) * -(one << 63) == -most - 1);
  assert(pattern / ones == 0x0123456789abcdf0 && pattern % ones == 0);
  assert(pattern / WIDE(1, 0) == 0x0123456789abcdef && (uwide)-one / ((uwide)-one - 1) == 1);
  assert(negated(most) / 10 * 10 + negated(most) % 10 == -most && negated(most) % 10 == -7);
  for (int shift = 0; shift < 128; shift += 4) {
    assert((pattern << shift >> shift) == (pattern & (uwide)-1 >> shift) && (-one << shift >> shift) == -1);
  }
  assert(-one < one && (uwide)-one > most && most >= ones && (int64_t)most == -1);
  assert(__builtin_mul_overflow(most, 2, &(wide){0}) && !__builtin_mul_overflow(pattern, 2u, &(uwide){0}));

  assert((double)most == 0x1p127 && (float)-one == -1 && (long double)(ones + one) == 0x1p64L);
  // Just over half way between two doubles, by a bit that rounding twice would lose.
  assert((double)((one << 126) + (one << 73) + one) == 0x1p126 + 0x1p74);
  double real = 0x1p100 + 0x1p50;
  assert((wide)-real == -((one << 100) + (one << 50)) && (uwide)(real / 0x1p99) == 2);
  assert((wide)-(double)most == -most - 1 && (uwide)(double)most == (uwide)one << 127);

  uwide expected = 1;
  assert(!atomic_compare_exchange_strong(&shared, &expected, pattern) && expected == 0);
  assert(atomic_compare_exchange_strong(&shared, &expected, pattern) && shared == pattern);

  unsigned _BitInt(100) odd = -1;
  _BitInt(7) little = -64;
  assert(odd >> 99 == 1 && odd + 1 == 0 && little / 2 == -32);
#ifdef EXPRESSION
  one = EXPRESSION;
#endif
}
