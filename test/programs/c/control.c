// Jumps of each kind, and the order of updates that depend on each other across a loop's turns.
// run: safe
// run: safe -O2
#include <assert.h>

static int classify(long n) {
  int result = 0;
  switch (n) {
    case -1: result += 1;
    case 1L << 40: result += 10; break;
    default: result += 100;
    case 'a' ... 'z': result += 1000;
  }
  return result;
}

static int duff(int count) {
  int turns = (count + 3) / 4, done = 0;
  switch (count % 4) {
    case 0: do { done++;
    case 3: done++;
    case 2: done++;
    case 1: done++;
    } while (--turns > 0);
  }
  return done;
}

static int interpret(const char *code) {
  static void *const operations[] = {&&stop, &&increment, &&square};
  int value = 0;
  goto *operations[*code++];
increment:
  value++;
  goto *operations[*code++];
square:
  value *= value;
  goto *operations[*code++];
stop:
  return value;
}

static int cleaned;
static void clean(int *value) { cleaned = cleaned * 10 + *value; }

int main(void) {
  assert(classify(-1) == 11 && classify(1L << 40) == 10 && classify(0) == 1100 && classify('q') == 1000);
  assert(duff(1) == 1 && duff(7) == 7 && duff(8) == 8);
  assert(interpret("\1\1\1\2\1") == 10);

  int a = 1, b = 2, c = 3, previous = 0;
  for (int turn = 0; turn < 4; turn++) {
    previous = a;
    a = b;
    b = c;
    c = previous;
  }
  assert(a == 2 && b == 3 && c == 1 && previous == 1);

  for (int turn = 1;; turn++) {
    __attribute__((cleanup(clean))) int outer = turn;
    if (turn == 1) continue;
    __attribute__((cleanup(clean))) int inner = 7;
    if (turn == 3) goto out;
  }
out:
  assert(cleaned == 17273);
  assert(({ int n = 0; while (n < 5 && (n++, a)) {} n; }) == 5 && (0 ?: b) == 3);
}
