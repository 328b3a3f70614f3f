// The conversions %e, %f and %g, from the exact decimal expansion of a double.
#include "io/format.h"

// A double has at most 767 significant decimal digits.
enum { kMaxDigits = 800, kFractionBits = 52, kExponentBias = 1023, kDefaultPrecision = 6 };

// The sum of digits[i] * 10^(i + scale). The last digit is not zero, and zero has no digits.
struct decimal {
  int count;
  int scale;
  unsigned char digits[kMaxDigits];
};

// The product of `factor` and ten must fit 64 bits.
static void multiply_add(struct decimal* number, uint64_t factor, uint64_t carry) {
  for (int i = 0; i < number->count; i++) {
    carry += number->digits[i] * factor;
    number->digits[i] = (unsigned char)(carry % 10);
    carry /= 10;
  }
  for (; carry != 0; carry /= 10) number->digits[number->count++] = (unsigned char)(carry % 10);
}

static void multiply_by_power(struct decimal* number, unsigned base, int exponent) {
  while (exponent > 0) {
    uint64_t factor = 1;
    for (; exponent > 0 && factor < UINT64_C(1) << 56; exponent--) factor *= base;
    multiply_add(number, factor, 0);
  }
}

// A negative power of two is the same power of ten times a power of five.
static void expand(struct decimal* number, uint64_t magnitude_bits) {
  const uint64_t implicit_bit = UINT64_C(1) << kFractionBits;
  const int biased = (int)(magnitude_bits >> kFractionBits);
  uint64_t significand = (magnitude_bits & (implicit_bit - 1)) | (biased != 0 ? implicit_bit : 0);
  int exponent = (biased != 0 ? biased : 1) - kExponentBias - kFractionBits;
  number->count = 0;
  number->scale = 0;
  if (significand == 0) return;
  for (; significand % 2 == 0; significand /= 2) exponent++;
  multiply_add(number, 1, significand);
  multiply_by_power(number, exponent < 0 ? 5 : 2, exponent < 0 ? -exponent : exponent);
  if (exponent < 0) number->scale = exponent;
}

// The digit that counts 10^place.
static int digit_at(const struct decimal* number, int place) {
  const int index = place - number->scale;
  return index >= 0 && index < number->count ? number->digits[index] : 0;
}

static int leading_place(const struct decimal* number) {
  return number->count == 0 ? 0 : number->scale + number->count - 1;
}

// To a multiple of 10^place, with ties to even.
static void round_at(struct decimal* number, int place) {
  const int dropped = place - number->scale;
  if (dropped <= 0) return;
  int breaks_tie = digit_at(number, place) % 2;
  for (int lower = number->scale; lower < place - 1; lower++) breaks_tie |= digit_at(number, lower) != 0;
  const int rounds_up = digit_at(number, place - 1) + breaks_tie > 5;
  number->count = number->count > dropped ? number->count - dropped : 0;
  for (int i = 0; i < number->count; i++) number->digits[i] = number->digits[i + dropped];
  number->scale = place;
  multiply_add(number, 1, (uint64_t)rounds_up);
}

// How a rounded number is laid out.
struct layout {
  int scientific;
  int unit;      // The place of the digit before the point.
  int decimals;  // How many digits follow the point.
};

static struct layout round_for(struct decimal* number, const struct conversion* conversion) {
  const int precision = conversion->precision < 0 ? kDefaultPrecision : conversion->precision;
  const char style = conversion->letter | ' ';
  if (style == 'f') {
    round_at(number, -precision);
    return (struct layout){0, 0, precision};
  }
  const int decimals = style == 'g' && precision > 0 ? precision - 1 : precision;
  round_at(number, leading_place(number) - decimals);
  const int leading = leading_place(number);
  struct layout layout = {1, leading, decimals};
  if (style == 'e') return layout;
  if (leading >= -4 && leading <= decimals) layout = (struct layout){0, 0, decimals - leading};
  while (!conversion->alternate && layout.decimals > 0 &&
         digit_at(number, layout.unit - layout.decimals) == 0) {
    layout.decimals--;
  }
  return layout;
}

static void put_number(struct sink* sink, const struct conversion* conversion, const struct decimal* number,
                       const struct layout* layout) {
  const int leading = leading_place(number);
  const int first = leading > layout->unit ? leading : layout->unit;
  for (int place = first; place >= layout->unit - layout->decimals; place--) {
    __druba_put(sink, (char)('0' + digit_at(number, place)), 1);
    if (place == layout->unit && (layout->decimals > 0 || conversion->alternate)) __druba_put(sink, '.', 1);
  }
  if (!layout->scientific) return;
  const int exponent = leading < 0 ? -leading : leading;
  __druba_put(sink, conversion->letter < 'a' ? 'E' : 'e', 1);
  __druba_put(sink, leading < 0 ? '-' : '+', 1);
  for (int unit = exponent < 100 ? 10 : 100; unit > 0; unit /= 10) {
    __druba_put(sink, (char)('0' + exponent / unit % 10), 1);
  }
}

static void format_word(struct sink* sink, struct conversion* conversion, const char* prefix,
                        const char* word) {
  conversion->zeros = 0;
  const size_t padding = __druba_begin_field(sink, conversion, prefix, sizeof "inf" - 1);
  for (; *word; word++) __druba_put(sink, conversion->letter < 'a' ? (char)(*word - 'a' + 'A') : *word, 1);
  __druba_put(sink, ' ', padding);
}

void __druba_format_real(struct sink* sink, struct conversion* conversion, double value) {
  const uint64_t infinity = (uint64_t)(2 * kExponentBias + 1) << kFractionBits;
  const uint64_t bits = __builtin_bit_cast(uint64_t, value);
  const uint64_t magnitude = bits & INT64_MAX;
  const char prefix[] = {bits != magnitude ? '-' : conversion->sign, 0};
  if (magnitude >= infinity) {
    format_word(sink, conversion, prefix, magnitude == infinity ? "inf" : "nan");
    return;
  }
  struct decimal number;
  expand(&number, magnitude);
  const struct layout layout = round_for(&number, conversion);
  struct sink measure = {0};
  put_number(&measure, conversion, &number, &layout);
  const size_t padding = __druba_begin_field(sink, conversion, prefix, measure.length);
  put_number(sink, conversion, &number, &layout);
  __druba_put(sink, ' ', padding);
}
