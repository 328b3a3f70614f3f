// The classes of characters in the C locale, as constant expressions.
#pragma once

#define IN_RANGE(c, first, last) ((unsigned)((c) - (first)) <= (unsigned)((last) - (first)))

#define IS_UPPER(c) IN_RANGE(c, 'A', 'Z')
#define IS_LOWER(c) IN_RANGE(c, 'a', 'z')
#define IS_DIGIT(c) IN_RANGE(c, '0', '9')
#define IS_PRINT(c) IN_RANGE(c, ' ', '~')
#define IS_GRAPH(c) IN_RANGE(c, '!', '~')
#define IS_ALPHA(c) (IS_UPPER(c) || IS_LOWER(c))
#define IS_ALNUM(c) (IS_ALPHA(c) || IS_DIGIT(c))
#define IS_XDIGIT(c) (IS_DIGIT(c) || IN_RANGE(c, 'a', 'f') || IN_RANGE(c, 'A', 'F'))
#define IS_SPACE(c) ((c) == ' ' || IN_RANGE(c, '\t', '\r'))
#define IS_BLANK(c) ((c) == ' ' || (c) == '\t')
#define IS_CNTRL(c) (IN_RANGE(c, 0, 0x1F) || (c) == 0x7F)
#define IS_PUNCT(c) (IS_GRAPH(c) && !IS_ALNUM(c))

#define TO_LOWER(c) (IS_UPPER(c) ? (c) - 'A' + 'a' : (c))
#define TO_UPPER(c) (IS_LOWER(c) ? (c) - 'a' + 'A' : (c))
