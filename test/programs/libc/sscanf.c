// The conversions of sscanf, and how it stops.
// run: safe
#include <assert.h>
#include <stdio.h>
#include <string.h>

int main(void) {
  int a, b, c, used;
  unsigned hex;
  long long wide;
  short narrow;
  char word[8], rest[8], letter;
  float single;
  double real;
  assert(sscanf(" 12 -34", "%d%d", &a, &b) == 2 && a == 12 && b == -34);
  assert(sscanf("0x1f 017 9", "%i %i %i", &a, &b, &c) == 3 && a == 31 && b == 15 && c == 9);
  assert(sscanf("ff,-5000000000;7", "%x,%lld;%hd", &hex, &wide, &narrow) == 3);
  assert(hex == 255 && wide == -5000000000 && narrow == 7);
  assert(sscanf("12345", "%2d%*1d%d%n", &a, &b, &used) == 2 && a == 12 && b == 45 && used == 5);
  assert(sscanf("overlong word", "%7s%c", word, &letter) == 2 && !strcmp(word, "overlon") && letter == 'g');
  assert(sscanf("key=a b;", "%7[a-z]=%7[^;]", word, rest) == 2);
  assert(!strcmp(word, "key") && !strcmp(rest, "a b"));
  assert(sscanf("50% 1.5 -2e3", "%d%% %f %lf", &a, &single, &real) == 3 && single == 1.5f && real == -2000);
  assert(sscanf("1 x", "%d %d", &a, &b) == 1 && sscanf("1", "%d %d", &a, &b) == 1);
  assert(sscanf("x", "%d", &a) == 0 && sscanf("x", "y%d", &a) == 0 && sscanf("  ", "%d", &a) == EOF);
}
