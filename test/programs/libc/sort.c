// qsort and bsearch, on whole words and on items of an odd size.
// run: safe
#include <assert.h>
#include <stdlib.h>
#include <string.h>

int by_value(const void *left, const void *right) { return *(const int *)left - *(const int *)right; }

int by_text(const void *left, const void *right) { return strcmp(left, right); }

int main(void) {
  int numbers[11];
  for (int i = 0; i < 11; i++) numbers[i] = i * 7 % 11 * 2;
  qsort(numbers, 0, sizeof *numbers, by_value);
  assert(numbers[1] == 14);
  qsort(numbers, 11, sizeof *numbers, by_value);
  for (int key = -1; key <= 22; key++) {
    const int present = key % 2 == 0 && key < 22;
    assert(bsearch(&key, numbers, 11, sizeof key, by_value) == (present ? &numbers[key / 2] : 0));
  }
  char words[][3] = {"to", "be", "or", "be"};
  qsort(words, 4, sizeof *words, by_text);
  assert(memcmp(words, "be\0be\0or\0to", sizeof words) == 0);
}
