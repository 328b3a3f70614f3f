// The strtol family, and strtod for short decimal numbers.
#include "libc/numbers.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>

enum { kGreatestBase = 36 };

// What lies past the limit reads as a terminator.
INLINE int at(const char* text, size_t limit, size_t index) {
  return index < limit ? (unsigned char)text[index] : 0;
}

INLINE int digit_value(int c) {
  if (IS_DIGIT(c)) return c - '0';
  return IS_ALPHA(c) ? TO_LOWER(c) - 'a' + 10 : kGreatestBase;
}

INLINE int has_hex_prefix(const char* text, size_t limit, size_t index) {
  return at(text, limit, index) == '0' && (at(text, limit, index + 1) | ' ') == 'x' &&
         digit_value(at(text, limit, index + 2)) < 16;
}

void __druba_read_integer(const char* text, size_t limit, int base, struct integer_text* number) {
  const int sign = at(text, limit, 0);
  size_t next = sign == '-' || sign == '+';
  if ((base == 0 || base == 16) && has_hex_prefix(text, limit, next)) {
    base = 16;
    next += 2;
  } else if (base == 0) {
    base = at(text, limit, next) == '0' ? 8 : 10;
  }
  number->length = 0;
  number->magnitude = 0;
  number->negative = sign == '-';
  number->overflowed = 0;
  for (int digit; (digit = digit_value(at(text, limit, next))) < base; number->length = ++next) {
    number->overflowed |= number->magnitude > (ULLONG_MAX - (unsigned)digit) / (unsigned)base;
    number->magnitude = number->magnitude * (unsigned)base + (unsigned)digit;
  }
}

long long __druba_as_signed(const struct integer_text* number, long long greatest) {
  if (number->overflowed || number->magnitude > (unsigned long long)greatest + number->negative) {
    __druba_errno = ERANGE;
    return number->negative ? -greatest - 1 : greatest;
  }
  return (long long)(number->negative ? -number->magnitude : number->magnitude);
}

unsigned long long __druba_as_unsigned(const struct integer_text* number, unsigned long long greatest) {
  if (number->overflowed || number->magnitude > greatest) {
    __druba_errno = ERANGE;
    return greatest;
  }
  return number->negative ? -number->magnitude : number->magnitude;
}

static _Noreturn void refuse_real(void) {
  __druba_unsupported("reading a real number other than a decimal of up to 15 digits with a small exponent");
}

// Both the digits and the power of ten are exact doubles, so one operation rounds correctly.
static double scaled(uint64_t digits, long long exponent) {
  enum { kGreatestExactPower = 22 };
  if (digits == 0) return 0;
  if (exponent < -kGreatestExactPower || exponent > kGreatestExactPower) refuse_real();
  double power = 1;
  for (long long i = exponent < 0 ? -exponent : exponent; i > 0; i--) power *= 10;
  return exponent < 0 ? (double)digits / power : (double)digits * power;
}

static int starts_with_word(const char* text, size_t limit, size_t index, const char* word) {
  for (; *word; word++) {
    if ((at(text, limit, index++) | ' ') != *word) return 0;
  }
  return 1;
}

size_t __druba_read_real(const char* text, size_t limit, double* value) {
  const int sign = at(text, limit, 0);
  const size_t start = sign == '-' || sign == '+';
  if (starts_with_word(text, limit, start, "inf") || starts_with_word(text, limit, start, "nan") ||
      starts_with_word(text, limit, start, "0x")) {
    refuse_real();
  }
  uint64_t digits = 0;
  long long exponent = 0;
  size_t points = 0;
  size_t next = start;
  for (int c; c = at(text, limit, next), IS_DIGIT(c) || (c == '.' && points == 0); next++) {
    if (c == '.') {
      points = 1;
      continue;
    }
    digits = digits * 10 + (unsigned)(c - '0');
    exponent -= (long long)points;
    if (digits > UINT64_C(1) << 53) refuse_real();
  }
  *value = 0;
  if (next == start + points) return 0;
  if ((at(text, limit, next) | ' ') == 'e') {
    struct integer_text power;
    __druba_read_integer(text + next + 1, limit - next - 1, 10, &power);
    if (power.length != 0) next += 1 + power.length;
    if (digits != 0) exponent += __druba_as_signed(&power, INT_MAX);
  }
  *value = sign == '-' ? -scaled(digits, exponent) : scaled(digits, exponent);
  return next;
}

static void convert(const char* text, char** end, int base, struct integer_text* number) {
  if (base < 0 || base == 1 || base > kGreatestBase) {
    __druba_errno = EINVAL;
    __druba_read_integer(text, 0, 10, number);
    return;
  }
  const char* start = skip_space(text);
  __druba_read_integer(start, SIZE_MAX, base, number);
  if (end) *end = (char*)(number->length != 0 ? start + number->length : text);
}

static long long to_signed(const char* text, char** end, int base, long long greatest) {
  struct integer_text number;
  convert(text, end, base, &number);
  return __druba_as_signed(&number, greatest);
}

static unsigned long long to_unsigned(const char* text, char** end, int base, unsigned long long greatest) {
  struct integer_text number;
  convert(text, end, base, &number);
  return __druba_as_unsigned(&number, greatest);
}

static double to_real(const char* text, char** end) {
  const char* start = skip_space(text);
  double value;
  const size_t length = __druba_read_real(start, SIZE_MAX, &value);
  if (end) *end = (char*)(length != 0 ? start + length : text);
  return value;
}

long strtol(const char* text, char** end, int base) { return (long)to_signed(text, end, base, LONG_MAX); }

long long strtoll(const char* text, char** end, int base) { return to_signed(text, end, base, LLONG_MAX); }

intmax_t strtoimax(const char* text, char** end, int base) { return to_signed(text, end, base, INTMAX_MAX); }

unsigned long strtoul(const char* text, char** end, int base) {
  return (unsigned long)to_unsigned(text, end, base, ULONG_MAX);
}

unsigned long long strtoull(const char* text, char** end, int base) {
  return to_unsigned(text, end, base, ULLONG_MAX);
}

uintmax_t strtoumax(const char* text, char** end, int base) {
  return to_unsigned(text, end, base, UINTMAX_MAX);
}

int atoi(const char* text) { return (int)to_signed(text, NULL, 10, LONG_MAX); }

long atol(const char* text) { return (long)to_signed(text, NULL, 10, LONG_MAX); }

long long atoll(const char* text) { return to_signed(text, NULL, 10, LLONG_MAX); }

double strtod(const char* text, char** end) { return to_real(text, end); }

float strtof(const char* text, char** end) { return to_float(to_real(text, end)); }

double atof(const char* text) { return to_real(text, NULL); }

// The machine is little-endian.
uint32_t htonl(uint32_t value) { return __builtin_bswap32(value); }
uint32_t ntohl(uint32_t value) { return __builtin_bswap32(value); }
uint16_t htons(uint16_t value) { return __builtin_bswap16(value); }
uint16_t ntohs(uint16_t value) { return __builtin_bswap16(value); }
