// Options in groups, with values, unknown, and cut off by "--".
// run: safe -arg=-vn3 -arg=-x -arg=-n -arg=4 -arg=-- -arg=-v
#include <assert.h>
#include <string.h>
#include <unistd.h>

int main(int argc, char **argv) {
  opterr = 0;
  assert(getopt(argc, argv, "vn:") == 'v' && optind == 1);
  assert(getopt(argc, argv, "vn:") == 'n' && strcmp(optarg, "3") == 0);
  assert(getopt(argc, argv, "vn:") == '?' && optopt == 'x');
  assert(getopt(argc, argv, "vn:") == 'n' && strcmp(optarg, "4") == 0);
  assert(getopt(argc, argv, "vn:") == -1 && optind == 6);
  optind = 1;
  assert(getopt(2, (char *[]){"name", "-n", 0}, ":n:") == ':' && optopt == 'n');
}
