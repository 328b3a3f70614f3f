// How long locals live: blocks, loops, variable-length arrays and alloca.
// run: safe
// run: memory -DFAULT=1
// run: memory -DFAULT=2
// run: memory -DFAULT=3
// run: memory -DFAULT=4
// run: memory -DFAULT=5
// run: memory -DFAULT=6
// run: memory -DFAULT=7
// run: memory -DFAULT=8
// run: memory -DFAULT=9
// run: memory -DFAULT=10
// run: memory -DFAULT=11
// run: memory -DFAULT=1 -O2
#include <alloca.h>
#include <assert.h>
#ifndef FAULT
#define FAULT 0
#endif

static int trace(int size, int matrix[size][size]) {
  int sum = 0;
  for (int i = 0; i < size; i++) sum += matrix[i][i];
  return sum;
}

static int *same(int *address) { return address; }

static int *own_local(void) {
  int local = 1;
  return same(&local);
}

static void read_through(int **pointer) { assert(**pointer == 1); }

static int shadowed = 1;
static int hides(int hides) {
  { int shadowed = 2; hides += shadowed; }
  return hides + shadowed;
}

int main(void) {
  assert(hides(0) == 3 && shadowed == 1);
  int *kept;
  {
    int inner = 1;
    kept = same(&inner);
    assert(*kept == 1);
  }
  if (FAULT == 1) return *kept;
  if (FAULT == 2) return *own_local();

  for (int size = 1; size <= 3; size++) {
    int matrix[size][size];
    if (FAULT == 3 && size == 2) return *kept;
    for (int i = 0; i < size * size; i++) matrix[i / size][i % size] = i;
    assert(sizeof matrix == size * size * sizeof(int) && trace(size, matrix) == size * (size * size - 1) / 2);
    if (FAULT == 4) matrix[size][0] = 0;
    kept = matrix[0];
  }

  for (int turn = 0; turn < 2; turn++) {
    int scalar, array[1];
    if (turn == 0) scalar = array[0] = 1;
    if (FAULT == 5 && scalar != 1) return 1;
    if (FAULT == 6 && array[0] != 1) return 1;
  }

  for (int turn = 0;; turn++) {
    int size = turn + 1, cell[1] = {turn};
    char scratch[size];
    kept = cell;
    if (turn == 0) continue;
    if (turn == 2) break;
  }
  if (FAULT == 7) return *kept;

  for (int turn = 0; turn < 3; turn++) {
    if (FAULT == 9 && turn == 1) return *kept;
    kept = &(int){turn};
    for (int inner = 0; inner < 2; inner++) {
      int step = inner;
      if (step == 0) continue;
      ++*kept;
    }
    if (*kept == 2) continue;
    assert(*kept == turn + 1);
  }
  if (FAULT == 10) return *kept;

  { __attribute__((cleanup(read_through))) int *last = &(int){1}; }

  switch (shadowed) {
    case 1:;
      int after_label = 1;
      kept = &after_label;
      if (*kept) break;
      return 1;
    default: return 1;
  }
  if (FAULT == 11) return *kept;

  int *blocks[3];
  for (int i = 0; i < 3; i++) *(blocks[i] = alloca(sizeof(int))) = i;
  assert(*blocks[0] == 0 && *blocks[2] == 2);
  if (FAULT == 8) return blocks[0][1];
}
