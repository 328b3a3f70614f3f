// A program's own version of a function that Clang would otherwise expand in place is the one that runs.
// run: assertion -DCALL=abs(one)
// run: assertion -DCALL=memcpy(&one,&two,sizeof(int))
#include <stdlib.h>
#include <string.h>

int one = 1, two = 2;

int main(void) { CALL; }

int abs(int value) { abort(); }

void *memcpy(void *to, const void *from, size_t size) { abort(); }
