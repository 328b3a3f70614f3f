// Division of integers of up to 128 bits, which the front end passes as halves.
#include "primitives.h"

// Parts 0 and 1 are the low and high half of the quotient, and parts 2 and 3 those of the remainder.
uint64_t __druba_wide_divide(uint64_t low, uint64_t high, uint64_t divisor_low, uint64_t divisor_high,
                             int part) {
  if (high == 0 && divisor_high == 0) {
    uint64_t quotient = low / divisor_low;
    return part == 0 ? quotient : part == 2 ? low % divisor_low : 0;
  }
  if (divisor_low == 0 && divisor_high == 0) __druba_fail(DRUBA_ARITHMETIC, "division by zero", 0);

  // The dividend leaves `high` and `low` at the top as the quotient enters at the bottom.
  uint64_t rest_low = 0, rest_high = 0;
  for (int bit = 0; bit < 128; bit++) {
    rest_high = rest_high << 1 | rest_low >> 63;
    rest_low = rest_low << 1 | high >> 63;
    high = high << 1 | low >> 63;
    low <<= 1;
    if (rest_high > divisor_high || (rest_high == divisor_high && rest_low >= divisor_low)) {
      rest_high -= divisor_high + (rest_low < divisor_low);
      rest_low -= divisor_low;
      low |= 1;
    }
  }
  return part == 0 ? low : part == 1 ? high : part == 2 ? rest_low : rest_high;
}
