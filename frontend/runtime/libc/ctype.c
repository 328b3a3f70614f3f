// <ctype.h> in the C locale, both as functions and as the tables that glibc's macros index.
#include "library.h"

#include "libc/characters.h"

#include <ctype.h>

#define CLASSES(c)                                                                                       \
  (IS_UPPER(c) * _ISupper | IS_LOWER(c) * _ISlower | IS_ALPHA(c) * _ISalpha | IS_DIGIT(c) * _ISdigit |   \
   IS_XDIGIT(c) * _ISxdigit | IS_SPACE(c) * _ISspace | IS_PRINT(c) * _ISprint | IS_GRAPH(c) * _ISgraph | \
   IS_BLANK(c) * _ISblank | IS_CNTRL(c) * _IScntrl | IS_PUNCT(c) * _ISpunct | IS_ALNUM(c) * _ISalnum)

// glibc maps a negative char, other than EOF, to its unsigned value.
#define LOWERED(c) ((c) < -1 ? (c) + 256 : TO_LOWER(c))
#define RAISED(c) ((c) < -1 ? (c) + 256 : TO_UPPER(c))

#define ROW4(F, c) F(c), F(c + 1), F(c + 2), F(c + 3)
#define ROW16(F, c) ROW4(F, c), ROW4(F, c + 4), ROW4(F, c + 8), ROW4(F, c + 12)
#define ROW64(F, c) ROW16(F, c), ROW16(F, c + 16), ROW16(F, c + 32), ROW16(F, c + 48)

// A table covers -128 to 255, and its pointer is to the entry for zero.
#define TABLE(name, type, F)                                                    \
  const type** __ctype_##name##_loc(void) {                                     \
    static const type table[] = {ROW64(F, -128), ROW64(F, -64), ROW64(F, 0),    \
                                 ROW64(F, 64),   ROW64(F, 128), ROW64(F, 192)}; \
    static const type* const zero = table + 128;                                \
    return (const type**)&zero;                                                 \
  }

TABLE(b, unsigned short, CLASSES)
TABLE(tolower, int32_t, LOWERED)
TABLE(toupper, int32_t, RAISED)

// The functions give the same values as the tables, which are not just 0 and 1.
int isalnum(int c) { return IS_ALNUM(c) * _ISalnum; }
int isalpha(int c) { return IS_ALPHA(c) * _ISalpha; }
int isascii(int c) { return IN_RANGE(c, 0, 0x7F); }
int isblank(int c) { return IS_BLANK(c) * _ISblank; }
int iscntrl(int c) { return IS_CNTRL(c) * _IScntrl; }
int isdigit(int c) { return IS_DIGIT(c) * _ISdigit; }
int isgraph(int c) { return IS_GRAPH(c) * _ISgraph; }
int islower(int c) { return IS_LOWER(c) * _ISlower; }
int isprint(int c) { return IS_PRINT(c) * _ISprint; }
int ispunct(int c) { return IS_PUNCT(c) * _ISpunct; }
int isspace(int c) { return IS_SPACE(c) * _ISspace; }
int isupper(int c) { return IS_UPPER(c) * _ISupper; }
int isxdigit(int c) { return IS_XDIGIT(c) * _ISxdigit; }
int tolower(int c) { return c < -128 ? c : LOWERED(c); }
int toupper(int c) { return c < -128 ? c : RAISED(c); }
