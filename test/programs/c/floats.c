// Floating point of each size: rounding, special values and conversions.
// run: safe
// run: safe -O2
#include <assert.h>
#include <complex.h>
#include <float.h>
#include <math.h>
#include <stdint.h>

double zero, tenth = 0.1, three = 3;
float small = 16777216;
long double extended = 1;
uint64_t most = UINT64_MAX;

int main(void) {
  assert(tenth * three != 0.3 && tenth * three - 0.3 == 0x1p-54);
  assert(small + 1 == small && small + 1.0 != small && (float)tenth == 0.1f && (double)(float)tenth != tenth);
  assert(extended + 0x1p-63L > 1 && (double)(extended + 0x1p-63L) == 1 && -extended / 4 == -0.25);
  assert((__float128)extended + 0x1p-112 > 1);

  const double nan = zero / zero, infinity = 1 / zero;
  assert(nan != nan && !(nan < 1) && !(nan >= 1) && isnan(nan) && isunordered(nan, three));
  assert(isinf(-infinity) && !isfinite(infinity) && isnormal(tenth) && !isnormal(zero) && infinity > DBL_MAX);
  assert(-zero == 0 && signbit(-zero) && !signbit(zero) && signbit(-extended));
  assert(fpclassify(DBL_MIN / three) == FP_SUBNORMAL && fpclassify(zero) == FP_ZERO);
  assert(fmax(nan, three) == 3 && fmin(tenth, three) == tenth && copysign(three, -zero) == -3);
  assert(floor(-tenth) == -1 && ceil(tenth) == 1 && round(three - 0.5) == 3 && rint(three - 0.5) == 2);
  assert(fabsl(-extended) == 1 && sqrt(three * three) == 3);

  assert((int)(tenth - three) == -2 && (unsigned)-tenth == 0 && (_Bool)tenth && (unsigned char)(three * 85) == 255);
  assert((double)most == 0x1p64 && (uint64_t)(long double)most == most && (float)(int64_t)most == -1);

  double complex z = three + 4 * I;
  z *= conj(z);
  assert(creal(z) == 25 && cimag(z) == 0);
}
