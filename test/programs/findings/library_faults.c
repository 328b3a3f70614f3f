// Faults inside library calls, also in output that is dropped.
// run: memory -DCASE=strcpy_overflow
// run: memory -DCASE=sprintf_overflow
// run: memory -DCASE=unterminated
// run: memory -DCASE=overlapping_copy
// run: memory -DCASE=print_freed
// run: memory -DCASE=memcmp_past_end
// run: arithmetic -DCASE=absolute_least
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
char small[4], large[64];
const char *word = "four";
int length = 40, least = INT_MIN, sink;

void strcpy_overflow(void) { strcpy(small, word); }

void sprintf_overflow(void) { sprintf(small, "%d", least); }

void unterminated(void) { sink = strlen(memcpy(small, word, sizeof small)); }

void overlapping_copy(void) { memcpy(large + 1, large, length); }

void print_freed(void) {
  char *copy = strdup(word);
  free(copy);
  printf("%s\n", copy);
}

void memcmp_past_end(void) { sink = memcmp(word, large, length); }

void absolute_least(void) { sink = abs(least); }

int main(void) { CASE(); }
