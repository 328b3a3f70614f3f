// sscanf.
#include "io/scan_fields.h"
#include "libc/numbers.h"

#include <limits.h>

enum { kEndOfInput = -1 };

// Versions of glibc differ on a number that ends in the `x` of a prefix or the `e` of an exponent.
INLINE void refuse_unfinished(const char* input, const struct field* field, size_t length, char letter) {
  if (length < field->width && !__druba_replays_first_revision() && (input[length] | ' ') == letter) {
    __druba_unsupported("a number in the input of scanf that stops after its 0x or its e");
  }
}

// Each of these returns how many characters matched, and zero is a failure.

static size_t scan_integer(const char* input, struct field* field, int base, int is_signed) {
  struct integer_text number;
  __druba_read_integer(input, field->width, base, &number);
  if (base % 16 == 0 && number.length != 0 && number.magnitude == 0) {
    refuse_unfinished(input, field, number.length, 'x');
  }
  if (number.length != 0 && field->wanted) {
    field->stored = (size_t)field->size;
    store_integer(field->place, field->size,
                  is_signed ? (unsigned long long)__druba_as_signed(&number, LLONG_MAX)
                            : __druba_as_unsigned(&number, ULLONG_MAX));
  }
  return number.length;
}

static size_t scan_real(const char* input, struct field* field) {
  double value;
  const size_t length = __druba_read_real(input, field->width, &value);
  if (length != 0) refuse_unfinished(input, field, length, 'e');
  if (length == 0 || !field->wanted) return length;
  field->stored = field->before == 'l' ? sizeof(double) : sizeof(float);
  if (field->before == 'L') __druba_unsupported("a long double in a scanf format");
  if (field->before == 'l') {
    *(double*)field->place = value;
  } else {
    *(float*)field->place = to_float(value);
  }
  return length;
}

static size_t store_text(const char* input, struct field* field, size_t length, int terminated) {
  if (field->before == 'l') __druba_unsupported("wide characters in a scanf format");
  if (length != 0 && field->wanted) {
    field->stored = length + (size_t)terminated;
    __druba_copy(field->place, input, length, 1);
    if (terminated) ((char*)field->place)[length] = 0;
  }
  return length;
}

static size_t scan_word(const char* input, struct field* field) {
  size_t length = 0;
  while (length < field->width && input[length] && !IS_SPACE(input[length])) length++;
  return store_text(input, field, length, 1);
}

// Moves `*format` from the opening bracket to the closing one.
static size_t scan_set(const char* input, struct field* field, const char** format) {
  const int negated = (*format)[1] == '^';
  const char* set = *format + 1 + negated;
  const char* end = end_of_set(set);
  if (!end) return 0;
  *format = end;
  if (!__druba_replays_first_revision()) refuse_odd_ranges(set, end);
  size_t length = 0;
  while (length < field->width && input[length] &&
         is_in_set((unsigned char)input[length], set, end) != negated) {
    length++;
  }
  return store_text(input, field, length, 1);
}

static size_t scan_field(const char* input, struct field* field, const char** format) {
  switch (**format) {
    case 'd': return scan_integer(input, field, 10, 1);
    case 'i': return scan_integer(input, field, 0, 1);
    case 'u': return scan_integer(input, field, 10, 0);
    case 'o': return scan_integer(input, field, 8, 0);
    case 'x':
    case 'X': return scan_integer(input, field, 16, 0);
    case 'e':
    case 'E':
    case 'f':
    case 'F':
    case 'g':
    case 'G': return scan_real(input, field);
    case 's': return scan_word(input, field);
    case 'c': return store_text(input, field, __druba_string_length(input, field->width), 0);
    case '[': return scan_set(input, field, format);
    default: __druba_unsupported("this conversion in a scanf format");
  }
}

// With the terminator. glibc looks for that of the input before it converts anything.
INLINE size_t size_of(const char* text) {
  return __druba_replays_first_revision() ? 0 : __druba_string_length(text, SIZE_MAX) + 1;
}

INLINE void forbid_store_into(const char* text, size_t size, const struct field* field) {
  forbid_overlap(field->place, field->stored, text, size,
                 "scanning into memory that overlaps the input or the format");
}

static int scan(const char* const start, const char* const whole_format, va_list arguments) {
  const size_t input_size = size_of(start);
  const size_t format_size = size_of(whole_format);
  const char* input = start;
  const char* format = whole_format;
  int assigned = 0;
  for (; *format; format++) {
    if (IS_SPACE(*format)) {
      input = skip_space(input);
    } else if (*format != '%' || format[1] == '%') {
      if (*format == '%') input = skip_space(input);
      format += *format == '%';
      if (*input != *format) return *input || assigned ? assigned : kEndOfInput;
      input++;
    } else {
      struct field field;
      format = read_field(format + 1, &field);
      field.place = field.wanted ? va_arg(arguments, void*) : NULL;
      if (*format == 'n') {
        if (field.wanted) store_integer(field.place, field.size, (size_t)(input - start));
        continue;
      }
      if (*format != 'c' && *format != '[') input = skip_space(input);
      if (!*input) return assigned ? assigned : kEndOfInput;
      const size_t length = scan_field(input, &field, &format);
      forbid_store_into(start, input_size, &field);
      forbid_store_into(whole_format, format_size, &field);
      if (length == 0) break;
      input += length;
      assigned += field.wanted;
    }
  }
  return assigned;
}

// <stdio.h> gives these calls the second name in C99 and later.
#define SCANNER(prefix)                                                           \
  int prefix##vsscanf(const char* input, const char* format, va_list arguments) { \
    return scan(input, format, arguments);                                        \
  }                                                                               \
  int prefix##sscanf(const char* input, const char* format, ...) {                \
    va_list arguments;                                                            \
    va_start(arguments, format);                                                  \
    const int assigned = scan(input, format, arguments);                          \
    va_end(arguments);                                                            \
    return assigned;                                                              \
  }

SCANNER()
SCANNER(__isoc99_)
