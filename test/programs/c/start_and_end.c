// Constructors and destructors run in order around main, which gets its arguments.
// run: safe
// run: assertion -DLAST=7
#include <assert.h>
#include <stdlib.h>
#ifndef LAST
#define LAST 8
#endif

int turn;
__attribute__((constructor)) static void third(void) { assert(++turn == 3); }
__attribute__((constructor(200))) static void second(void) { assert(++turn == 2); }
static void first(void) { assert(++turn == 1); }
__attribute__((used, section(".preinit_array"))) static void (*const early)(void) = first;
static void fifth(void) { assert(++turn == 5); }
__attribute__((destructor(200))) static void seventh(void) { assert(++turn == 7); }
__attribute__((destructor)) static void sixth(void) { assert(++turn == 6); }
static void eighth(void) { assert(++turn == LAST); }
__attribute__((used, section(".fini_array.00101"))) static void (*const late)(void) = eighth;

int main(int count, char **words) {
  assert(++turn == 4 && count == 1 && words[0][0] != 0 && words[1] == NULL);
  atexit(fifth);
}
