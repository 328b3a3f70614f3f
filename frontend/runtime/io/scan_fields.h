// The conversion specifications of the scanf family.
#pragma once

#include "io/format.h"

struct field {
  size_t width;
  int size;     // Of an integer.
  char before;  // The character before the letter.
  void* place;
  size_t stored;  // How many bytes were written there.
  _Bool wanted;
};

static inline int is_in_set(unsigned char c, const char* set, const char* end) {
  for (; set < end; set++) {
    const unsigned char first = (unsigned char)*set;
    if (set + 2 < end && set[1] == '-') set += 2;
    if (c >= first && c <= (unsigned char)*set) return 1;
  }
  return 0;
}

// C leaves open what a range means that runs backwards or starts at the end of another.
static inline void refuse_odd_ranges(const char* set, const char* end) {
  for (; set + 2 < end; set++) {
    if (set[1] != '-') continue;
    if ((unsigned char)set[0] > (unsigned char)set[2] || (set + 4 < end && set[3] == '-')) {
      __druba_unsupported("a reversed or chained range in a scanf format");
    }
    set += 2;
  }
}

// Starts after the percent sign, and returns where the letter is.
static inline const char* read_field(const char* format, struct field* field) {
  field->wanted = *format != '*';
  format += !field->wanted;
  field->width = (size_t)read_count(&format);
  field->size = read_size(&format);
  field->before = format[-1];
  field->stored = 0;
  if (field->width == 0) field->width = *format == 'c' ? 1 : SIZE_MAX;
  return format;
}

// The closing bracket of the set whose members start there. Null if there is none.
static inline const char* end_of_set(const char* set) {
  const char* end = set + (*set == ']');
  for (; *end != ']'; end++) {
    if (!*end) return NULL;
  }
  return end;
}
