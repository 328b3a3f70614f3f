// A call may not write to memory that it reads through a restrict pointer. Neighbouring bytes are fine.
// run: safe -DCALL=neighbours()
// run: safe -DCALL=neighbours() -m32
// run: memory '-DCALL=snprintf(text, sizeof text, "%s,b", text)'
// run: memory '-DCALL=sprintf(text, "x%s", text + 2)'
// run: memory '-DCALL=sprintf(text + 3, "%s", text)'
// run: memory '-DCALL=sprintf(text, "%s%s", text + 2, "long")' -m32
// run: memory '-DCALL=sprintf(text, text + 1)'
// run: memory '-DCALL=sscanf(text, "%s", text)'
// run: memory '-DCALL=sscanf(text, "%c", text + 2)'
// run: memory '-DCALL=strcpy(text, text)'
// run: memory '-DCALL=strcpy(text + 3, text)'
// run: memory '-DCALL=stpcpy(text, text + 1)'
// run: memory '-DCALL=strcat(text, text)'
// run: memory '-DCALL=strncat(text, text + 2, 2)'
// run: memory '-DCALL=strncpy(text, text + 2, 8)'
// run: memory '-DCALL=memccpy(text + 1, text, 0, 3)'
// run: assertion '-DCALL=memcpy(text + 1, text, size), abort()' -no-check=memory
// run: assertion '-DCALL=snprintf(text, sizeof text, "%s", text), abort()' -no-check=memory
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
char text[16] = "abc";
size_t size = 3;

void neighbours(void) {
  assert(sprintf(text + 4, "%s", text) == 3 && sprintf(text, "%s", text + 4) == 3);
  assert(snprintf(text, 4, "%s%s", text + 4, text + 4) == 6 && snprintf(text, 0, "%s", text) == 3);
  assert(sprintf(text + 3, "%.3s", text) == 3 && strcmp(text, "abcabc") == 0);
  assert(sscanf(text, "%2s", text + 7) == 1 && strcmp(text + 7, "ab") == 0);
  strcpy(text + 10, text + 7);
  strncpy(text + 2, text, 2);
  strncat(text + 10, text + 10, 1);
  assert(strcmp(text, "ababbc") == 0 && strcmp(text + 10, "aba") == 0);
}

int main(void) { CALL; }
