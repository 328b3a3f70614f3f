// The classes of all characters, through glibc's macros and through the functions.
// run: safe
#include <assert.h>
#include <ctype.h>
#include <stdio.h>

#define CHECK_CLASS(name, size)              \
  do {                                       \
    int members = 0;                         \
    for (int c = EOF; c < 256; c++) {        \
      assert(!name(c) == !(name)(c));        \
      members += name(c) != 0;               \
    }                                        \
    assert(members == size);                 \
  } while (0)

int main(void) {
  CHECK_CLASS(isalnum, 62);
  CHECK_CLASS(isalpha, 52);
  CHECK_CLASS(isblank, 2);
  CHECK_CLASS(iscntrl, 33);
  CHECK_CLASS(isdigit, 10);
  CHECK_CLASS(isgraph, 94);
  CHECK_CLASS(islower, 26);
  CHECK_CLASS(isprint, 95);
  CHECK_CLASS(ispunct, 32);
  CHECK_CLASS(isspace, 6);
  CHECK_CLASS(isupper, 26);
  CHECK_CLASS(isxdigit, 22);
  assert(isupper('Z') && islower('a') && isdigit('9') && isspace('\v') && ispunct('_') && !isalpha('['));
  assert(toupper('a') == 'A' && toupper('{') == '{' && tolower('Z') == 'z' && tolower(EOF) == EOF);
  assert((*__ctype_toupper_loc())['q'] == 'Q' && (*__ctype_tolower_loc())['Q'] == 'q');
}
