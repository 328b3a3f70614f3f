// Dates as text: asctime and strftime.
#include "libc/calendar.h"

enum { kDateTextSize = 26 };

// What does not fit is only counted.
struct text {
  char* buffer;
  size_t size;
  size_t length;
};

INLINE void put(struct text* text, char c) {
  if (text->length < text->size) text->buffer[text->length] = c;
  text->length++;
}

static void put_word(struct text* text, const char* word, size_t limit) {
  for (size_t i = 0; i < limit && word[i]; i++) put(text, word[i]);
}

// A field in its range has a fixed width. glibc prints one that is not, in ways that differ from call to
// call.
static void put_number(struct text* text, int number, int digits, char padding) {
  int power = 1;
  for (int i = 1; i < digits; i++) power *= 10;
  if ((unsigned)number >= 10U * (unsigned)power)
    __druba_unsupported("printing a date with a field out of its range");
  for (; power != 0; power /= 10) {
    const int is_padding = (number < power) & (power != 1);
    put(text, (char)('0' + number / power % 10 + is_padding * (padding - '0')));
  }
}

static void put_name(struct text* text, const char (*names)[10], int count, int index, size_t limit) {
  if (index < 0 || index >= count) __druba_unsupported("printing a date with a field out of its range");
  put_word(text, names[index], limit);
}

// What a conversion stands for, if that is a format.
static const char* expansion_of(char letter) {
  switch (letter) {
    case 'c': return "%a %b %e %H:%M:%S %Y";
    case 'D':
    case 'x': return "%m/%d/%y";
    case 'F': return "%Y-%m-%d";
    case 'h': return "%b";
    case 'n': return "\n";
    case 'r': return "%I:%M:%S %p";
    case 'R': return "%H:%M";
    case 't': return "\t";
    case 'T':
    case 'X': return "%H:%M:%S";
    default: return NULL;
  }
}

static void put_field(struct text* text, char letter, const struct tm* date) {
  switch (letter) {
    case '%': return put(text, '%');
    case 'a': return put_name(text, kDayNames, 7, date->tm_wday, kShortName);
    case 'A': return put_name(text, kDayNames, 7, date->tm_wday, SIZE_MAX);
    case 'b': return put_name(text, kMonthNames, 12, date->tm_mon, kShortName);
    case 'B': return put_name(text, kMonthNames, 12, date->tm_mon, SIZE_MAX);
    case 'd': return put_number(text, date->tm_mday, 2, '0');
    case 'e': return put_number(text, date->tm_mday, 2, ' ');
    case 'H': return put_number(text, date->tm_hour, 2, '0');
    case 'I': return put_number(text, (date->tm_hour + 11) % 12 + 1, 2, '0');
    case 'j': return put_number(text, date->tm_yday + 1, 3, '0');
    case 'm': return put_number(text, date->tm_mon + 1, 2, '0');
    case 'M': return put_number(text, date->tm_min, 2, '0');
    case 'p': return put_word(text, date->tm_hour > 11 ? "PM" : "AM", SIZE_MAX);
    case 'S': return put_number(text, date->tm_sec, 2, '0');
    case 'u': return put_number(text, (date->tm_wday + 6) % 7 + 1, 1, '0');
    case 'w': return put_number(text, date->tm_wday, 1, '0');
    case 'y': return put_number(text, (date->tm_year + kFirstYear) % 100, 2, '0');
    case 'Y':
      if (date->tm_year < 1000 - kFirstYear) __druba_unsupported("printing a year before 1000");
      return put_number(text, date->tm_year + kFirstYear, 4, '0');
    case 'z':
      if (date->tm_gmtoff != 0 || date->tm_isdst < 0) __druba_unsupported("a time zone other than UTC");
      return put_word(text, "+0000", SIZE_MAX);
    case 'Z':
      if (!date->tm_zone) __druba_unsupported("%Z for a date with no zone");
      return put_word(text, date->tm_zone, SIZE_MAX);
    default: __druba_unsupported("this conversion in a strftime format");
  }
}

static void put_expansion(struct text* text, const char* format, const struct tm* date) {
  for (; *format; format++) {
    if (*format == '%') {
      put_field(text, *++format, date);
    } else {
      put(text, *format);
    }
  }
}

size_t strftime(char* buffer, size_t size, const char* format, const struct tm* date) {
  struct text text = {buffer, size, 0};
  for (; *format; format++) {
    if (*format != '%') {
      put(&text, *format);
    } else if (expansion_of(*++format)) {
      put_expansion(&text, expansion_of(*format), date);
    } else {
      put_field(&text, *format, date);
    }
  }
  put(&text, 0);
  return text.length <= size ? text.length - 1 : 0;
}

// All threads share the result of asctime and ctime, as they do in glibc.
char* __druba_spell_date(const struct tm* date, char* buffer) {
  static char shared_text[kDateTextSize];
  if (!date) {
    __druba_errno = EINVAL;
    return NULL;
  }
  struct text text = {buffer ? buffer : shared_text, kDateTextSize, 0};
  put_expansion(&text, expansion_of('c'), date);
  put(&text, '\n');
  put(&text, 0);
  return text.buffer;
}

char* asctime(const struct tm* date) { return __druba_spell_date(date, NULL); }

char* asctime_r(const struct tm* date, char* buffer) { return __druba_spell_date(date, buffer); }
