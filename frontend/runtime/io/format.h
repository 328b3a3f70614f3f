// The conversions of the printf family.
#pragma once

#include "library.h"

#include <stdarg.h>

// Where text goes. What does not fit is only counted.
struct sink {
  char* buffer;
  size_t capacity;
  size_t length;
  // Of the bytes that were read from the format and the strings, the first that is not below the buffer.
  const char* first_source;
};

// Writes no terminator.
void __druba_format(struct sink* sink, const char* format, va_list arguments);

// What a call returns once it has produced `length` characters.
INLINE int printed_length(size_t length) {
  return length > __INT_MAX__ ? status_with_errno(EOVERFLOW) : (int)length;
}

// One conversion specification.
struct conversion {
  _Bool left;
  _Bool zeros;
  _Bool alternate;
  char sign;  // What stands before a number that is not negative: '+', ' ' or nothing.
  char letter;
  int size;  // Of an integer argument, in bytes.
  size_t width;
  int precision;  // Negative if there is none.
};

void __druba_put(struct sink* sink, char c, size_t times);
// Writes the padding and `prefix` that go before a body of `length` characters, and returns how many spaces
// go after it.
size_t __druba_begin_field(struct sink* sink, const struct conversion* conversion, const char* prefix,
                           size_t length);
void __druba_format_real(struct sink* sink, struct conversion* conversion, double value);

// Reads a length modifier of printf or scanf, and returns the size of its integer type.
INLINE int read_size(const char** format) {
  const char letter = **format;
  int size;
  switch (letter) {
    case 'h': size = sizeof(short); break;
    case 'l': size = sizeof(long); break;
    case 'z':
    case 't': size = sizeof(size_t); break;
    case 'j':
    case 'q':
    case 'L': size = sizeof(long long); break;
    default: return sizeof(int);
  }
  if (*++*format != letter) return size;
  if (letter != 'h' && letter != 'l') return size;
  ++*format;
  return letter == 'h' ? sizeof(char) : sizeof(long long);
}

INLINE void store_integer(void* place, int size, unsigned long long value) {
  switch (size) {
    case 1: *(uint8_t*)place = (uint8_t)value; break;
    case 2: *(uint16_t*)place = (uint16_t)value; break;
    case 4: *(uint32_t*)place = (uint32_t)value; break;
    default: *(uint64_t*)place = value;
  }
}

INLINE int read_count(const char** format) {
  int count = 0;
  for (; **format >= '0' && **format <= '9'; ++*format) {
    if (count >= __INT_MAX__ / 10) __druba_unsupported("a width or precision of two billion or more");
    count = count * 10 + (**format - '0');
  }
  return count;
}
