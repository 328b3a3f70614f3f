// Uninitialised bits may be copied, but may not decide a branch or an address.
// run: memory -DCASE=branch_on_local
// run: memory -DCASE=branch_on_heap
// run: memory -DCASE=index_by_copy
// run: memory -DCASE=grown_part
// run: safe -DCASE=copy_only
// run: safe -DCASE=one_bit_field
#include <assert.h>
#include <stdlib.h>
int table[4], sink, never;

void branch_on_local(void) {
  int local;
  if (never) local = 1;
  if (local) sink = 1;
}

void branch_on_heap(void) {
  if (*(int *)malloc(sizeof(int)) > 0) sink = 1;
}

void index_by_copy(void) {
  sink = *(int *)malloc(sizeof(int));
  table[sink & 3] = 1;
}

void grown_part(void) {
  int *cells = realloc(calloc(1, sizeof *cells), 2 * sizeof *cells);
  if (cells[1]) sink = 1;
}

void copy_only(void) {
  struct {
    char tag;
    long unused;
  } original, copy;
  original.tag = 1;
  copy = original;
  assert(copy.tag == 1);
}

void one_bit_field(void) {
  struct {
    unsigned ready : 1, rest : 7;
  } flags;
  flags.ready = 1;
  assert(flags.ready);
}

int main(void) { CASE(); }
