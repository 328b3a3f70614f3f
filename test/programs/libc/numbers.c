// From text to numbers: bases, ends and overflow.
// run: safe
#include <assert.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>

int reads(const char *text, int base, long long value, int length, int error) {
  char *end;
  errno = 0;
  return strtoll(text, &end, base) == value && end == text + length && errno == error;
}

int main(void) {
  assert(atoi(" \t42abc") == 42 && atoi("-7") == -7 && atoi("x") == 0 && atol("+9") == 9);
  assert(reads("0x1F", 0, 31, 4, 0) && reads("017", 0, 15, 3, 0) && reads("1f", 16, 31, 2, 0));
  assert(reads("0x", 16, 0, 1, 0) && reads("102", 2, 2, 2, 0) && reads("Zz", 36, 1295, 2, 0));
  assert(reads("  -", 10, 0, 0, 0) && reads("", 10, 0, 0, 0));
  assert(reads("9223372036854775807", 10, LLONG_MAX, 19, 0));
  assert(reads("9223372036854775808", 10, LLONG_MAX, 19, ERANGE));
  assert(reads("-9223372036854775808", 10, LLONG_MIN, 20, 0));
  assert(reads("-99999999999999999999999", 10, LLONG_MIN, 24, ERANGE));
  errno = 0;
  assert(strtoul("-1", 0, 10) == ULONG_MAX);
  assert(strtoull("18446744073709551615", 0, 10) == ULLONG_MAX && !errno);
  assert(strtoull("18446744073709551616", 0, 10) == ULLONG_MAX && errno == ERANGE);
  assert(strtol("1", 0, 1) == 0 && errno == EINVAL);

  char *end;
  assert(atof("0.1") == 0.1 && atof("-12.5e2") == -1250 && atof(".5") == 0.5 && atof(".") == 0);
  assert(strtod("3e+", &end) == 3 && *end == 'e' && strtof("0.25", 0) == 0.25f);
}
