// Integer helpers, and the parts of <math.h> whose results IEEE 754 fixes exactly.
#include "library.h"

#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

INLINE _Noreturn void overflow(const char* function) {
  __druba_fail(DRUBA_ARITHMETIC, "signed overflow in ", function);
}

// Unchecked, the absolute value wraps around, and the division traps.
#define INTEGER_CALLS(prefix, type, least)                                             \
  type prefix##abs(type value) {                                                       \
    if (value == (least) && __druba_checks(DRUBA_ARITHMETIC)) overflow(#prefix "abs"); \
    return value < 0 ? -value : value;                                                 \
  }                                                                                    \
  prefix##div_t prefix##div(type dividend, type divisor) {                             \
    if (dividend == (least) && divisor == -1) overflow(#prefix "div");                 \
    return (prefix##div_t){dividend / divisor, dividend % divisor};                    \
  }

INTEGER_CALLS(, int, INT_MIN)
INTEGER_CALLS(l, long, LONG_MIN)
INTEGER_CALLS(ll, long long, LLONG_MIN)
INTEGER_CALLS(imax, intmax_t, INTMAX_MIN)

static int first_set_bit(unsigned long long bits) {
  if (bits == 0) return 0;
  int position = 1;
  for (; !(bits & 1); bits >>= 1) position++;
  return position;
}

int ffs(int bits) { return first_set_bit((unsigned)bits); }
int ffsl(long bits) { return first_set_bit((unsigned long)bits); }
int ffsll(long long bits) { return first_set_bit((unsigned long long)bits); }

// On x86, an invalid operation sets the sign.
INLINE double domain_error(void) {
  __druba_errno = EDOM;
  return -NAN;
}

enum { kFractionBits = 52, kExponentBias = 1023 };
#define IMPLICIT_BIT (UINT64_C(1) << kFractionBits)

// Splits a positive finite number into 53 bits, the first of them set, times two to the `*exponent`.
static uint64_t significand_of(double value, int* exponent) {
  const uint64_t bits = __builtin_bit_cast(uint64_t, value);
  const int biased = (int)(bits >> kFractionBits);
  uint64_t significand = (bits & (IMPLICIT_BIT - 1)) | (biased != 0 ? IMPLICIT_BIT : 0);
  *exponent = (biased != 0 ? biased : 1) - kExponentBias - kFractionBits;
  for (; significand < IMPLICIT_BIT; significand <<= 1) --*exponent;
  return significand;
}

// For an exponent in the normal range.
INLINE double power_of_two(int exponent) {
  return __builtin_bit_cast(double, (uint64_t)(exponent + kExponentBias) << kFractionBits);
}

// Digit by digit in base two, to one bit more than fits. No square root is halfway between two doubles, so
// that bit decides the rounding.
static double square_root(double value) {
  if (value < 0) return domain_error();
  if (value == 0 || !__builtin_isfinite(value)) return value;
  int exponent;
  uint64_t pending = significand_of(value, &exponent);
  if (exponent % 2 != 0) {
    pending <<= 1;
    exponent--;
  }
  uint64_t root = 0;
  uint64_t remainder = 0;
  for (int i = 0; i < kFractionBits + 2; i++) {
    remainder = remainder << 2 | (pending >> kFractionBits & 3);
    pending <<= 2;
    root <<= 1;
    if (remainder > 2 * root) remainder -= 2 * root++ + 1;
  }
  return (double)((root + 1) >> 1) * power_of_two((exponent - kFractionBits) / 2);
}

// Exact, or refused: other results of pow differ between C libraries.
static double whole_power(double base, double exponent) {
  const double limit = 0x1p53;
  const int whole = base == __builtin_trunc(base) && exponent == __builtin_trunc(exponent);
  if (!whole || exponent < 0 || exponent > kExponentBias) __druba_unsupported("pow with an inexact result");
  double result = 1;
  for (int i = (int)exponent; i > 0; i--) {
    result *= base;
    if (base != 2 && __builtin_fabs(result) >= limit) __druba_unsupported("pow with an inexact result");
  }
  return result;
}

static double modulo(double dividend, double divisor) {
  if (__builtin_isnan(dividend) || __builtin_isnan(divisor)) return NAN;
  if (divisor == 0 || __builtin_isinf(dividend)) return domain_error();
  double rest = __builtin_fabs(dividend);
  const double unit = __builtin_fabs(divisor);
  double multiple = unit;
  while (multiple <= rest / 2) multiple *= 2;
  // Each difference is exact, because its operands are within a factor of two.
  while (rest >= unit) {
    while (rest >= multiple) rest -= multiple;
    multiple /= 2;
  }
  return __builtin_copysign(rest, dividend);
}

// A float converts to double exactly, and for these functions rounding twice changes nothing.
#define UNARY(name, result)                \
  double name(double x) { return result; } \
  float name##f(float value) {             \
    const double x = value;                \
    return (float)(result);                \
  }

#define BINARY(name, result)                         \
  double name(double x, double y) { return result; } \
  float name##f(float left, float right) {           \
    const double x = left;                           \
    const double y = right;                          \
    return (float)(result);                          \
  }

UNARY(fabs, __builtin_fabs(x))
UNARY(floor, __builtin_floor(x))
UNARY(ceil, __builtin_ceil(x))
UNARY(trunc, __builtin_trunc(x))
UNARY(round, __builtin_round(x))
UNARY(rint, __builtin_rint(x))
UNARY(nearbyint, __builtin_rint(x))
UNARY(sqrt, square_root(x))
BINARY(copysign, __builtin_copysign(x, y))
BINARY(fmin, x < y || __builtin_isnan(y) ? x : y)
BINARY(fmax, x > y || __builtin_isnan(y) ? x : y)
BINARY(fmod, modulo(x, y))

double pow(double x, double y) { return whole_power(x, y); }

float powf(float x, float y) {
  const double result = whole_power(x, y);
  if (result <= __FLT_MAX__) return (float)result;
  __druba_errno = ERANGE;
  return INFINITY;
}

long lround(double x) { return (long)__builtin_round(x); }
long lroundf(float x) { return (long)__builtin_round(x); }
long long llround(double x) { return (long long)__builtin_round(x); }
long lrint(double x) { return (long)__builtin_rint(x); }

double modf(double x, double* whole) {
  const double truncated = __builtin_trunc(x);
  *whole = truncated;
  return __builtin_copysign(__builtin_isinf(x) ? 0 : x - truncated, x);
}
