// Strings.
#include "library.h"

#include "libc/characters.h"

#include <string.h>
#include <strings.h>

size_t __druba_string_length(const char* text, size_t limit) {
  const volatile char* bytes = text;  // The reads count even where the length is not wanted.
  size_t length = 0;
  while (length < limit && bytes[length]) length++;
  return length;
}

INLINE size_t length_of(const char* text) { return __druba_string_length(text, SIZE_MAX); }

void __druba_read_string(const char* text) { length_of(printable(text)); }

// Copies at most `limit` characters and a terminator, and returns the terminator's address.
static char* append(char* to, const char* from, size_t limit) {
  const size_t length = __druba_string_length(from, limit);
  forbid_overlap(to, length + 1, from, length + (length < limit), COPY_COMPLAINT);
  __druba_copy(to, from, length, 1);
  to[length] = 0;
  return to + length;
}

static char* copy_padded(char* to, const char* from, size_t size) {
  const size_t length = __druba_string_length(from, size);
  forbid_overlap(to, size, from, length + (length < size), COPY_COMPLAINT);
  __druba_copy(to, from, length, 1);
  __druba_fill(to + length, 0, size - length, 1);
  return to + length;
}

static char* duplicate(const char* text, size_t limit) {
  const size_t length = __druba_string_length(text, limit);
  if (lacks_memory()) {
    __druba_errno = ENOMEM;
    return NULL;
  }
  char* copy = heap_block(length + 1, 0);
  append(copy, text, length);
  return copy;
}

static int compare(const char* left, const char* right, size_t limit, int ignore_case) {
  for (size_t i = 0; i < limit; i++) {
    const int a = (unsigned char)left[i];
    const int b = (unsigned char)right[i];
    const int order = ignore_case ? TO_LOWER(a) - TO_LOWER(b) : a - b;
    if (order != 0 || a == 0) return order;
  }
  return 0;
}

// The first `wanted`, or else the terminator.
static char* find_or_end(const char* text, char wanted) {
  for (;; text++) {
    const char c = *text;
    if (c == wanted || c == 0) return (char*)text;
  }
}

// The length of the prefix whose characters are all in `set`, or all outside it.
static size_t span(const char* text, const char* set, int inside) {
  size_t length = 0;
  while (text[length] && (*find_or_end(set, text[length]) != 0) == inside) length++;
  return length;
}

static char* search(const char* text, const char* pattern, int ignore_case) {
  const size_t length = length_of(pattern);
  for (;; text++) {
    if (compare(text, pattern, length, ignore_case) == 0) return (char*)text;
    if (!*text) return NULL;
  }
}

static char* next_token(char* text, const char* separators, char** rest) {
  if (!text) text = *rest;
  text += span(text, separators, 1);
  char* end = text + span(text, separators, 0);
  const int found = end != text;
  if (*end) *end++ = 0;
  *rest = end;
  return found ? text : NULL;
}

size_t strlen(const char* text) { return length_of(text); }

size_t strnlen(const char* text, size_t limit) { return __druba_string_length(text, limit); }

char* stpcpy(char* to, const char* from) { return append(to, from, SIZE_MAX); }

char* stpncpy(char* to, const char* from, size_t size) { return copy_padded(to, from, size); }

char* strcpy(char* to, const char* from) {
  append(to, from, SIZE_MAX);
  return to;
}

char* strncpy(char* to, const char* from, size_t size) {
  copy_padded(to, from, size);
  return to;
}

char* strcat(char* to, const char* from) {
  append(to + length_of(to), from, SIZE_MAX);
  return to;
}

char* strncat(char* to, const char* from, size_t limit) {
  append(to + length_of(to), from, limit);
  return to;
}

char* strdup(const char* text) { return duplicate(text, SIZE_MAX); }

char* strndup(const char* text, size_t limit) { return duplicate(text, limit); }

int strcmp(const char* left, const char* right) { return compare(left, right, SIZE_MAX, 0); }

int strcoll(const char* left, const char* right) { return compare(left, right, SIZE_MAX, 0); }

int strncmp(const char* left, const char* right, size_t limit) { return compare(left, right, limit, 0); }

int strcasecmp(const char* left, const char* right) { return compare(left, right, SIZE_MAX, 1); }

int strncasecmp(const char* left, const char* right, size_t limit) { return compare(left, right, limit, 1); }

char* strchrnul(const char* text, int wanted) { return find_or_end(text, (char)wanted); }

char* strchr(const char* text, int wanted) {
  char* place = find_or_end(text, (char)wanted);
  return *place == (char)wanted ? place : NULL;
}

char* strrchr(const char* text, int wanted) {
  for (const char* last = NULL;; text++) {
    const char c = *text;
    if (c == (char)wanted) last = text;
    if (c == 0) return (char*)last;
  }
}

size_t strspn(const char* text, const char* set) { return span(text, set, 1); }

size_t strcspn(const char* text, const char* set) { return span(text, set, 0); }

char* strpbrk(const char* text, const char* set) {
  text += span(text, set, 0);
  return *text ? (char*)text : NULL;
}

char* strstr(const char* text, const char* pattern) { return search(text, pattern, 0); }

char* strcasestr(const char* text, const char* pattern) { return search(text, pattern, 1); }

char* strtok_r(char* text, const char* separators, char** rest) { return next_token(text, separators, rest); }

// All threads share the position, as they do in glibc.
char* strtok(char* text, const char* separators) {
  static char* rest;
  return next_token(text, separators, &rest);
}

char* strsep(char** rest, const char* separators) {
  char* token = *rest;
  if (!token) return NULL;
  char* end = token + span(token, separators, 0);
  *rest = *end ? end + 1 : NULL;
  if (*end) *end = 0;
  return token;
}
