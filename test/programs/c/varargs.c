// Variadic functions: each class of argument, more of them than fit in registers, and copied lists.
// run: safe
// run: safe -m32
// run: memory -DTOO_FEW
#include <assert.h>
#include <stdarg.h>
#include <string.h>

struct tiny { char letters[3]; };
struct mixed { double real; int whole; };
struct reals { float x, y, z; };
struct large { long items[5]; };

static double total(const char *kinds, va_list list) {
  double sum = 0;
  for (; *kinds; kinds++) {
    switch (*kinds) {
      case 'i': sum += va_arg(list, int); break;
      case 'l': sum += va_arg(list, long long); break;
      case 'd': sum += va_arg(list, double); break;
      case 'D': sum += va_arg(list, long double); break;
      case 's': sum += strlen(va_arg(list, char *)); break;
      case 't': sum += va_arg(list, struct tiny).letters[2]; break;
      case 'm': sum += va_arg(list, struct mixed).whole; break;
      case 'r': sum += va_arg(list, struct reals).z; break;
      case 'L': sum += va_arg(list, struct large).items[4]; break;
#ifdef __SIZEOF_INT128__
      case 'w': sum += (long)(va_arg(list, __int128) >> 64); break;
#endif
    }
  }
  return sum;
}

static double sum(const char *kinds, ...) {
  va_list list, copy;
  va_start(list, kinds);
  va_copy(copy, list);
  const double result = total(kinds, list);
  assert(total(kinds, copy) == result);
  va_end(copy);
  va_end(list);
  return result;
}

int main(void) {
  assert(sum("") == 0);
  assert(sum("iiiiiiii", 1, 2, 3, 4, 5, 6, (char)-7, (short)8) == 22);
  assert(sum("dddddddddd", 1., 1., 1., 1., 1., 1., 1., 1., 1., 0.5f) == 9.5);
  assert(sum("ilDs", 1, 1LL << 40, 0.5L, "four") == 0x1p40 + 5.5);
  assert(sum("tmrLi", (struct tiny){{1, 2, 3}}, (struct mixed){1, 10}, (struct reals){1, 2, 100},
             (struct large){{[4] = 1000}}, 10000) == 11113);
#ifdef __SIZEOF_INT128__
  assert(sum("w", (__int128)3 << 64) == 3);
  assert(sum("iwi", 1, (__int128)20 << 64, 300) == 321);
  assert(sum("iiiiiww", 1, 1, 1, 1, 1, (__int128)20 << 64, (__int128)300 << 64) == 325);
#endif
  double (*through)(const char *, ...) = sum;
  assert(through("id", 1, 2.5) == 3.5);
#ifdef TOO_FEW
  sum("ii", 1);
#endif
}
