// The string functions.
// run: safe
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

// Hides a literal from the compiler, which would otherwise work out the result itself.
char *s(const char *text) { return (char *)text; }

void compare_and_search(void) {
  char *text = s("hello, world");
  assert(strlen(text) == 12 && strnlen(text, 5) == 5 && strnlen(text, 50) == 12);
  assert(strcmp(s("abc"), "abd") < 0 && strcmp(s("abc"), "ab") > 0 && strcmp(s(""), "") == 0);
  assert(strcmp(s("\xff"), "a") > 0 && strncmp(s("abc"), "abd", 2) == 0 && strncmp(s("a"), "b", 0) == 0);
  assert(strcasecmp(s("HeLLo"), "hello") == 0 && strncasecmp(s("ABx"), "aby", 3) < 0);
  assert(strchr(text, 'l') == text + 2 && strrchr(text, 'l') == text + 10 && !strchr(text, 'z'));
  assert(strchr(text, 0) == text + 12 && strrchr(text, 0) == text + 12 && strchrnul(text, 'z') == text + 12);
  assert(strstr(text, "wor") == text + 7 && strstr(text, s("")) == text && !strstr(text, "worlds"));
  assert(strcasestr(text, "WORLD") == text + 7);
  assert(strspn(text, "hel") == 4 && strcspn(text, " ,") == 5 && strcspn(text, s("")) == 12);
  assert(strpbrk(text, "wo") == text + 4 && !strpbrk(text, "xyz"));
}

void copy(void) {
  char buffer[8];
  assert(strcpy(buffer, s("ab")) == buffer && strcat(buffer, s("cd")) == buffer);
  assert(strcmp(strncat(buffer, s("efgh"), 3), "abcdefg") == 0);
  assert(memcmp(strncpy(buffer, s("x"), 4), "x\0\0\0efg", 8) == 0);
  assert(memcmp(strncpy(buffer, s("123456"), 5), "12345fg", 8) == 0);
  assert(stpcpy(buffer, s("abc")) == buffer + 3);
  char *whole = strdup(buffer), *part = strndup(buffer, 2);
  assert(strcmp(whole, "abc") == 0 && strcmp(part, "ab") == 0);
  free(whole);
  free(part);
}

void split(void) {
  char words[] = " one,,two ", fields[] = "a::b", *rest = fields;
  assert(strcmp(strtok(words, " ,"), "one") == 0 && strcmp(strtok(0, " ,"), "two") == 0);
  assert(!strtok(0, " ,") && !strtok(0, " ,"));
  assert(strcmp(strsep(&rest, ":"), "a") == 0 && strcmp(strsep(&rest, ":"), "") == 0);
  assert(strcmp(strsep(&rest, ":"), "b") == 0 && !strsep(&rest, ":"));
  char pair[] = "k=v";
  assert(strtok_r(pair, "=", &rest) == pair && strtok_r(0, "=", &rest) == pair + 2);
}

int main(void) {
  compare_and_search();
  copy();
  split();
  assert(strcmp(strerror(EINVAL), "Invalid argument") == 0);
}
