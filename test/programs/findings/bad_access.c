// Accesses to memory that is not there.
// run: memory -DCASE=null_field
// run: memory -DCASE=past_heap_object
// run: memory -DCASE=before_local_array
// run: memory -DCASE=after_free
// run: memory -DCASE=after_realloc
// run: memory -DCASE=dead_frame
// run: memory -DCASE=dead_block
// run: memory -DCASE=write_to_literal
// run: memory -DCASE=wild_pointer
// run: memory -DCASE=null_call
// run: safe -DCASE=one_past_the_end
#include <stdlib.h>
struct pair {
  int first, second;
} *nothing;
void (*no_function)(void);
int sink, two = 2;

void null_field(void) { sink = nothing->second; }

void past_heap_object(void) { ((int *)malloc(2 * sizeof(int)))[two] = 0; }

void before_local_array(void) {
  int cells[2] = {0};
  sink = cells[1 - two];
}

void after_free(void) {
  int *cell = calloc(1, sizeof *cell);
  free(cell);
  sink = *cell;
}

void after_realloc(void) {
  int *cell = calloc(1, sizeof *cell);
  if (realloc(cell, 64)) sink = *cell;
}

void leak_local(int **place) {
  int local = 1;
  *place = &local;
}

void dead_frame(void) {
  int *cell;
  leak_local(&cell);
  sink = *cell;
}

void dead_block(void) {
  int *cell;
  {
    int local = 1;
    cell = &local;
  }
  sink = *cell;
}

void write_to_literal(void) {
  char *text = "text";
  text[two] = 's';
}

void wild_pointer(void) { sink = *(int *)(long)(two << 20); }

void null_call(void) { no_function(); }

void one_past_the_end(void) {
  int cells[2] = {1, 2};
  for (int *cell = cells; cell != cells + two; cell++) sink += *cell;
}

int main(void) { CASE(); }
