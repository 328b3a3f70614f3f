// Integer helpers and the exact parts of <math.h>.
// run: safe -lm
#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

// These hide a constant from the compiler, which would otherwise work out the result itself.
double d(double value) { return value; }
int i(int value) { return value; }

int main(void) {
  assert(abs(i(-3)) == 3 && labs(i(4)) == 4 && llabs(i(-5)) == 5 && ffs(i(12)) == 3 && ffs(i(0)) == 0);
  assert(div(-7, 2).quot == -3 && div(-7, 2).rem == -1 && lldiv(7, -2).quot == -3);
  assert(floor(d(-1.5)) == -2 && ceil(d(-1.5)) == -1 && trunc(d(1.9)) == 1 && fabs(d(-2)) == 2);
  assert(round(d(2.5)) == 3 && rint(d(2.5)) == 2 && lround(d(-2.5)) == -3 && floorf(d(0.5)) == 0);
  assert(fmin(d(1), NAN) == 1 && fmax(d(NAN), 2) == 2 && fmax(d(1), 2) == 2 && copysign(d(1), -0.0) == -1);
  assert(fmod(d(7.5), 2) == 1.5 && fmod(d(-7), 3) == -1 && fmod(d(1e18), 7) == 1 && isnan(fmod(d(1), 0)));
  assert(sqrt(d(0)) == 0 && sqrt(d(144)) == 12 && sqrt(d(0.25)) == 0.5 && isnan(sqrt(d(-1))));
  assert(sqrt(d(2)) == 0x1.6a09e667f3bcdp0 && sqrt(d(3)) == 0x1.bb67ae8584caap0);
  assert(sqrt(d(0x1p-1074)) == 0x1p-537 && sqrtf(d(2)) == 0x1.6a09e6p0f);
  assert(pow(d(2), 70) == 0x1p70 && pow(d(-3), 3) == -27 && pow(d(10), 0) == 1);
  double whole;
  assert(modf(-2.25, &whole) == -0.25 && whole == -2);
}
