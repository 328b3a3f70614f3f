// The conversions of the printf family, and what its calls return.
// run: safe
#define _GNU_SOURCE
#include <assert.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int gives(const char *expected, const char *format, ...) {
  char text[64];
  va_list arguments;
  va_start(arguments, format);
  const int length = vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  return length == (int)strlen(expected) && strcmp(text, expected) == 0;
}

void integers(void) {
  assert(gives("0 -2147483648 4294967295", "%d %i %u", 0, INT_MIN, UINT_MAX));
  assert(gives("-9223372036854775808 18446744073709551615", "%lld %ju", LLONG_MIN, UINTMAX_MAX));
  assert(gives("-1 255 -1 7 8", "%hhd %hhu %hd %zu %ld", 255, -1, 65535, (size_t)7, 8L));
  assert(gives("[   42][42   ][-0042][+42][ 42]", "[%5d][%-5d][%05d][%+d][% d]", 42, 42, -42, 42, 42));
  assert(gives("[  007][][7    ][7  ]", "[%05.3d][%.0d][%-05d][%*d]", 7, 0, 7, -3, 7));
  assert(gives("ff 0XFF 0 17 017 0 0x00ff", "%x %#X %#x %o %#o %#.0o %#06x", 255, 255, 0, 15, 15, 0, 255));
  assert(gives("0x10 (nil)", "%p %p", (void *)16, (void *)0));
}

void texts(void) {
  const char unterminated[2] = "ab";
  assert(gives("[abc][  abc][ab   ][a]", "[%s][%5s][%-5.2s][%.*s]", "abc", "abc", "abc", 1, "abc"));
  assert(gives("ab 100% x  y", "%.2s 100%% %c%3c", unterminated, 'x', 'y'));
}

void reals(void) {
  assert(gives("3.141593 0.000000 -0.0", "%f %f %.1f", 3.14159265, 0.0, -0.0));
  assert(gives("0 2 2 0.1 10.0 3.", "%.0f %.0f %.0f %.1f %.1f %#.0f", 0.5, 1.5, 2.5, 0.15, 9.99, 3.0));
  assert(gives("0.10000000000000000555", "%.20f", 0.1));
  assert(gives("10000000000000000000000 0.00 0.01", "%.0f %.2f %.2f", 1e22, 0.0004, 0.009));
  assert(gives("1.234568e+04 1.0E-10 1e+100 0e+00", "%e %.1E %.0e %.0e", 12345.678, 1e-10, 9.9e99, 0.0));
  assert(gives("100000 1e+06 0.0001 1e-05 ", "%g %g %g %g ", 1e5, 999999.5, 1e-4, 1e-5));
  assert(gives("0.5 1.50 0", "%g %#.3g %g", 0.5, 1.5, 0.0));
  assert(gives("[+001.50][  inf][-INF][nan]", "[%+07.2f][%05f][%F][%f]", 1.5, INFINITY, -INFINITY, NAN));
}

int main(void) {
  integers();
  texts();
  reals();
  char small[4], *grown;
  int count, large = 123456;
  assert(snprintf(small, sizeof small, "%d", large) == 6 && strcmp(small, "123") == 0);
  assert(snprintf(0, 0, "%d", large) == 6);
  assert(sprintf(small, "a%nb", &count) == 2 && count == 1);
  assert(asprintf(&grown, "%s-%d", small, 5) == 4 && strcmp(grown, "ab-5") == 0);
  free(grown);
  assert(printf("%d\n", large) == 7 && fprintf(stdout, "%s\n", small) == 3);
  assert(puts("") >= 0 && fputs("", stderr) >= 0 && putchar('\n') == '\n' && fflush(stdout) == 0);
  assert(fwrite("ab\n", 1, 3, stdout) == 3);
}
