// Reading numbers from text, for the strtol and scanf families.
#pragma once

#include "library.h"

#include "libc/characters.h"

INLINE const char* skip_space(const char* text) {
  while (IS_SPACE(*text)) text++;
  return text;
}

struct integer_text {
  size_t length;  // Zero if the text does not start with a number.
  unsigned long long magnitude;
  _Bool negative;
  _Bool overflowed;
};

// Both read a sign and digits, but no white space, from at most `limit` characters.
void __druba_read_integer(const char* text, size_t limit, int base, struct integer_text* number);
// Returns the length, which is zero if the text does not start with a number.
size_t __druba_read_real(const char* text, size_t limit, double* value);

// To round twice is wrong only if the first result lies halfway between two floats.
INLINE float to_float(double value) {
  const uint64_t half = UINT64_C(1) << (__DBL_MANT_DIG__ - __FLT_MANT_DIG__ - 1);
  if (__builtin_bit_cast(uint64_t, value) % (2 * half) == half) {
    __druba_unsupported("reading a number that lies about halfway between two floats");
  }
  return (float)value;
}

// The nearest value of a type whose greatest is `greatest`. Both set errno if the number is out of range.
long long __druba_as_signed(const struct integer_text* number, long long greatest);
unsigned long long __druba_as_unsigned(const struct integer_text* number, unsigned long long greatest);
