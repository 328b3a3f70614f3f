// getopt, as POSIX has it.
#include "library.h"

// <unistd.h> is left out: it may rename the function.
char* optarg;
int optind = 1;
int opterr = 1;
int optopt = '?';

// Of the next letter in a group such as -abc; zero between arguments.
static int position;

INLINE int is_option(const char* argument) { return argument[0] == '-' && argument[1] != 0; }

// glibc would move a later option to the front, and other libraries would not.
static int end_of_options(int count, char* const* arguments, const char* letters) {
  for (int index = optind; index < count && letters[0] != '+'; index++) {
    if (is_option(arguments[index])) __druba_unsupported("getopt with an option after an operand");
  }
  return -1;
}

static int next_option(int count, char* const* arguments, const char* letters) {
  optarg = NULL;
  if (optind == 0 || letters[0] == '-') __druba_unsupported("an extension of getopt");
  if (position == 0) {
    if (optind >= count || !is_option(arguments[optind])) return end_of_options(count, arguments, letters);
    if (arguments[optind][1] == '-' && arguments[optind][2] == 0) {
      optind++;
      return -1;
    }
    position = 1;
  }
  const char letter = arguments[optind][position++];
  char* const rest = arguments[optind] + position;
  if (letters[0] == '+') letters++;
  const char* entry = letters;
  while (*entry != 0 && (*entry != letter || letter == ':' || letter == ';')) entry++;
  const int takes_value = *entry != 0 && entry[1] == ':';
  if (takes_value || *rest == 0) {
    optind++;
    position = 0;
  }
  if (takes_value && *rest != 0) {
    optarg = rest;
  } else if (takes_value && entry[2] != ':' && optind < count) {
    optarg = arguments[optind++];
  } else if (*entry == 0 || (takes_value && entry[2] != ':')) {
    optopt = letter;
    return takes_value && letters[0] == ':' ? ':' : '?';
  }
  return letter;
}

int getopt(int count, char* const* arguments, const char* letters) {
  return next_option(count, arguments, letters);
}

int __posix_getopt(int count, char* const* arguments, const char* letters) {
  return next_option(count, arguments, letters);
}
