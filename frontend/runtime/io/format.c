// Format strings, and the conversions of integers, pointers and strings.
#include "io/format.h"

#include <limits.h>

void __druba_put(struct sink* sink, char c, size_t times) {
  for (; times > 0 && sink->length < sink->capacity; times--) sink->buffer[sink->length++] = c;
  sink->length += times;
}

static void note_source(struct sink* sink, const char* text, size_t size) {
  const char* const buffer = sink->buffer;
  if (!buffer || size == 0 || (uintptr_t)text + size <= (uintptr_t)buffer) return;
  if ((uintptr_t)text < (uintptr_t)buffer) text = buffer;
  if (!sink->first_source || (uintptr_t)text < (uintptr_t)sink->first_source) sink->first_source = text;
}

static void put_text(struct sink* sink, const char* text, size_t length) {
  for (size_t i = 0; i < length; i++) __druba_put(sink, text[i], 1);
}

size_t __druba_begin_field(struct sink* sink, const struct conversion* conversion, const char* prefix,
                           size_t length) {
  const size_t prefix_length = __druba_string_length(prefix, SIZE_MAX);
  length += prefix_length;
  const size_t padding = conversion->width > length ? conversion->width - length : 0;
  if (!conversion->left && !conversion->zeros) __druba_put(sink, ' ', padding);
  put_text(sink, prefix, prefix_length);
  if (conversion->left) return padding;
  if (conversion->zeros) __druba_put(sink, '0', padding);
  return 0;
}

static void format_text(struct sink* sink, struct conversion* conversion, const char* text, size_t length) {
  conversion->zeros = 0;
  const size_t padding = __druba_begin_field(sink, conversion, "", length);
  put_text(sink, text, length);
  __druba_put(sink, ' ', padding);
}

INLINE size_t string_limit(const struct conversion* conversion) {
  return conversion->precision < 0 ? SIZE_MAX : (size_t)conversion->precision;
}

// What stands for a null pointer is printed whole or not at all.
static void format_string(struct sink* sink, struct conversion* conversion, const char* argument) {
  const char* text = printable(argument);
  const size_t limit = string_limit(conversion);
  const size_t length =
      !argument && text && limit < sizeof "(null)" - 1 ? 0 : __druba_string_length(text, limit);
  note_source(sink, text, length + (length < limit));
  format_text(sink, conversion, text, length);
}

static void format_integer(struct sink* sink, struct conversion* conversion, const char* prefix,
                           uint64_t value, unsigned base) {
  const char* alphabet = conversion->letter == 'X' ? "0123456789ABCDEF" : "0123456789abcdef";
  char digits[22];
  size_t count = 0;
  for (; value != 0; value /= base) digits[sizeof digits - ++count] = alphabet[value % base];

  size_t length = conversion->precision < 0 ? 1 : (size_t)conversion->precision;
  if (length <= count) length = count + (base == 8 && conversion->alternate);
  if (conversion->precision >= 0) conversion->zeros = 0;
  const size_t padding = __druba_begin_field(sink, conversion, prefix, length);
  __druba_put(sink, '0', length - count);
  put_text(sink, digits + sizeof digits - count, count);
  __druba_put(sink, ' ', padding);
}

static void format_signed(struct sink* sink, struct conversion* conversion, uint64_t bits) {
  const int unused_bits = 64 - conversion->size * CHAR_BIT;
  const int64_t value = (int64_t)(bits << unused_bits) >> unused_bits;
  const char prefix[] = {value < 0 ? '-' : conversion->sign, 0};
  format_integer(sink, conversion, prefix, value < 0 ? -(uint64_t)value : (uint64_t)value, 10);
}

static void format_hex(struct sink* sink, struct conversion* conversion, uint64_t value) {
  const char* prefix = conversion->letter == 'X' ? "0X" : "0x";
  format_integer(sink, conversion, conversion->alternate && value != 0 ? prefix : "", value, 16);
}

static void format_pointer(struct sink* sink, struct conversion* conversion, const void* pointer) {
  if (pointer) {
    const char* prefix = conversion->sign == '+' ? "+0x" : conversion->sign ? " 0x" : "0x";
    format_integer(sink, conversion, prefix, (uintptr_t)pointer, 16);
  } else {
    format_text(sink, conversion, "(nil)", sizeof "(nil)" - 1);
  }
}

static uint64_t integer_argument(const struct conversion* conversion, va_list* arguments) {
  if (conversion->size == sizeof(uint64_t)) return va_arg(*arguments, uint64_t);
  return va_arg(*arguments, unsigned) & ((UINT64_C(1) << conversion->size * CHAR_BIT) - 1);
}

static const char* read_flags(const char* format, struct conversion* conversion) {
  conversion->left = conversion->zeros = conversion->alternate = 0;
  conversion->sign = 0;
  for (;; format++) {
    switch (*format) {
      case '-': conversion->left = 1; break;
      case '0': conversion->zeros = 1; break;
      case '#': conversion->alternate = 1; break;
      case '+': conversion->sign = '+'; break;
      case ' ': conversion->sign = conversion->sign ? conversion->sign : ' '; break;
      case '\'': break;  // The C locale does not group digits.
      default: return format;
    }
  }
}

static int read_count_or_star(const char** format, va_list* arguments) {
  if (**format != '*') return read_count(format);
  ++*format;
  return va_arg(*arguments, int);
}

// Starts after the percent sign, and returns where the letter is.
static const char* read_conversion(const char* format, struct conversion* conversion, va_list* arguments) {
  format = read_flags(format, conversion);
  const int width = read_count_or_star(&format, arguments);
  conversion->left |= width < 0;
  conversion->width = width < 0 ? -(unsigned)width : (unsigned)width;
  conversion->precision = -1;
  if (*format == '.') {
    format++;
    conversion->precision = read_count_or_star(&format, arguments);
  }
  conversion->size = read_size(&format);
  conversion->letter = *format;
  return format;
}

// `before` is the character before the letter.
static void convert(struct sink* sink, struct conversion* conversion, char before, va_list* arguments) {
  switch (conversion->letter) {
    case '%': __druba_put(sink, '%', 1); return;
    case 'd':
    case 'i': format_signed(sink, conversion, integer_argument(conversion, arguments)); return;
    case 'u': format_integer(sink, conversion, "", integer_argument(conversion, arguments), 10); return;
    case 'o': format_integer(sink, conversion, "", integer_argument(conversion, arguments), 8); return;
    case 'x':
    case 'X': format_hex(sink, conversion, integer_argument(conversion, arguments)); return;
    case 'p': format_pointer(sink, conversion, va_arg(*arguments, void*)); return;
    case 'n': store_integer(va_arg(*arguments, void*), conversion->size, sink->length); return;
    case 'c': {
      if (before == 'l') break;
      const char c = (char)va_arg(*arguments, int);
      format_text(sink, conversion, &c, 1);
      return;
    }
    case 's': {
      if (before == 'l') break;
      format_string(sink, conversion, va_arg(*arguments, const char*));
      return;
    }
    case 'e':
    case 'E':
    case 'f':
    case 'F':
    case 'g':
    case 'G':
      if (before == 'L') break;
      __druba_format_real(sink, conversion, va_arg(*arguments, double));
      return;
    default: break;
  }
  __druba_unsupported("this conversion in a printf format");
}

void __druba_format(struct sink* sink, const char* format, va_list arguments) {
  va_list rest;
  va_copy(rest, arguments);
  const char* const start = format;
  for (char c; (c = *format) != 0; format++) {
    if (c == '%') {
      struct conversion conversion;
      format = read_conversion(format + 1, &conversion, &rest);
      convert(sink, &conversion, format[-1], &rest);
    } else {
      __druba_put(sink, c, 1);
    }
  }
  note_source(sink, start, (size_t)(format - start) + 1);
  va_end(rest);
}

// False for a conversion that does more than read.
static int skim_argument(struct conversion* conversion, char before, va_list* arguments) {
  switch (conversion->letter) {
    case '%': return 1;
    case 'c': (void)va_arg(*arguments, int); return before != 'l';
    case 'd':
    case 'i':
    case 'o':
    case 'u':
    case 'x':
    case 'X': integer_argument(conversion, arguments); return 1;
    case 'p': (void)va_arg(*arguments, void*); return 1;
    case 'e':
    case 'E':
    case 'f':
    case 'F':
    case 'g':
    case 'G': (void)va_arg(*arguments, double); return before != 'L';
    case 's': {
      if (before == 'l') return 0;
      __druba_string_length(printable(va_arg(*arguments, const char*)), string_limit(conversion));
      return 1;
    }
    default: return 0;
  }
}

// The front end calls these two for output whose length is not used. They work out no digits, on which a
// proof would have to fork.
void __druba_skim_list(const char* format, va_list arguments) {
  va_list rest;
  va_copy(rest, arguments);
  for (const char* next = format; *next != 0; next++) {
    if (*next != '%') continue;
    struct conversion conversion;
    next = read_conversion(next + 1, &conversion, &rest);
    if (skim_argument(&conversion, next[-1], &rest)) continue;
    __druba_format(&(struct sink){0}, format, arguments);
    break;
  }
  va_end(rest);
}

void __druba_skim(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  __druba_skim_list(format, arguments);
  va_end(arguments);
}
