// scanf on standard input. The text is never spelt out: each conversion fails, or gives any value that it
// could. What one leaves unread is not tied to what the next call finds.
#include "io/input.h"
#include "io/scan_fields.h"
#include "libc/characters.h"

#include <limits.h>

// The characters that a conversion takes. With no set, they are all but white space.
struct characters {
  const char* set;
  const char* end;
  int negated;
};

// A byte that does not suit gives way to the first letter, or else the first byte, that does. Unlike an
// assumption, that leaves a run for each value that the search tries.
static char any_of(const struct characters* characters) {
  const unsigned char byte = any_byte();
  if (!characters->set) return (char)(byte + ('a' - byte) * ((byte == ' ') | IN_RANGE(byte, '\t', '\r')));
  if (is_in_set(byte, characters->set, characters->end) != characters->negated) return (char)byte;
  for (unsigned i = 0; i <= UCHAR_MAX; i++) {
    const unsigned char other = (unsigned char)('a' + i);
    if (is_in_set(other, characters->set, characters->end) != characters->negated) return (char)other;
  }
  __druba_unsupported("a set in a scanf format that matches nothing");
}

static void store_any_text(const struct field* field, const struct characters* characters) {
  char* text = field->place;
  size_t length = 0;
  do {
    text[length++] = any_of(characters);
  } while (length < field->width && __druba_choose(2));
  text[length] = 0;
}

// Only the end of the input makes it take fewer than its width.
static void store_any_characters(const struct field* field, struct input* input) {
  size_t length = 0;
  do {
    ((char*)field->place)[length++] = (char)any_byte();
  } while (length < field->width && !ends_here(input));
}

// A width limits the digits, of which a sign takes the place of one.
static void store_any_integer(const struct field* field, char letter) {
  const unsigned bits = (unsigned)field->size * CHAR_BIT;
  uint64_t value = __druba_input(bits, letter == 'd' || letter == 'i');
  const unsigned base = letter == 'o' ? 8 : (letter | ' ') == 'x' ? 16 : 10;
  const uint64_t greatest = UINT64_MAX >> (64 - bits);
  uint64_t limit = 1;
  size_t digits = 0;
  for (; digits < field->width && limit <= greatest / base; digits++) limit *= base;
  if (digits == field->width && !(letter == 'i' && digits > 8))
    value *= (value < limit) | ((-value & greatest) < limit / base);
  store_integer(field->place, field->size, value);
}

static void store_any_real(const struct field* field) {
  if (field->before == 'L') __druba_unsupported("a long double in a scanf format");
  const int size = field->before == 'l' ? sizeof(double) : sizeof(float);
  store_integer(field->place, size, __druba_input((unsigned)size * CHAR_BIT, 0));
}

// Moves `*format` to the end of a set. False if the text does not match.
static int convert(const struct field* field, const char** format, struct input* input) {
  const char letter = **format;
  struct characters characters = {NULL, NULL, 0};
  if (letter == '[') {
    characters.negated = (*format)[1] == '^';
    characters.set = *format + 1 + characters.negated;
    characters.end = end_of_set(characters.set);
    if (!characters.end) return 0;
    *format = characters.end;
    refuse_odd_ranges(characters.set, characters.end);
  }
  const int is_text = letter == 's' || letter == 'c' || letter == '[';
  const int is_integer =
      letter == 'd' || letter == 'i' || letter == 'u' || letter == 'o' || (letter | ' ') == 'x';
  if (!is_text && !is_integer && !IN_RANGE(letter | ' ', 'e', 'g'))
    __druba_unsupported("this conversion in a scanf format");
  if (is_text && field->before == 'l') __druba_unsupported("wide characters in a scanf format");
  if (letter != 's' && letter != 'c' && __druba_choose(2)) return 0;
  if (!field->wanted) return 1;
  if (letter == 'c') {
    store_any_characters(field, input);
  } else if (is_text) {
    store_any_text(field, &characters);
  } else if (is_integer) {
    store_any_integer(field, letter);
  } else {
    store_any_real(field);
  }
  return 1;
}

static int scan_fields(struct input* input, const char* format, va_list arguments) {
  int assigned = 0;
  for (; *format; format++) {
    if (IS_SPACE(*format)) continue;
    if (ends_here(input)) return assigned != 0 ? assigned : EOF;
    if (*format != '%' || format[1] == '%') {
      format += *format == '%';
      if (__druba_choose(2)) break;
    } else {
      struct field field;
      format = read_field(format + 1, &field);
      field.place = field.wanted ? va_arg(arguments, void*) : NULL;
      if (!convert(&field, &format, input)) break;
      assigned += field.wanted;
    }
  }
  // The look at the next character may have met the end. Only feof can tell that from the next call doing so.
  if (USES(feof)) ends_here(input);
  return assigned;
}

static int scan_stream(FILE* stream, const char* format, va_list arguments) {
  struct input input;
  __druba_begin_input(stream, &input);
  if (input.pushed_back != EOF) __druba_unsupported("scanf after ungetc");
  const int assigned = scan_fields(&input, format, arguments);
  __druba_end_input(&input);
  return assigned;
}

// Defines a call and its va_list form. The linker sends the other names that <stdio.h> has for them here.
#define STREAM_SCANNER(name, source, ...)                                         \
  int v##name(__VA_ARGS__ __VA_OPT__(, ) const char* format, va_list arguments) { \
    return scan_stream(source, format, arguments);                                \
  }                                                                               \
  int name(__VA_ARGS__ __VA_OPT__(, ) const char* format, ...) {                  \
    va_list arguments;                                                            \
    va_start(arguments, format);                                                  \
    const int assigned = scan_stream(source, format, arguments);                  \
    va_end(arguments);                                                            \
    return assigned;                                                              \
  }

STREAM_SCANNER(scanf, stdin)
STREAM_SCANNER(fscanf, stream, FILE* stream)
