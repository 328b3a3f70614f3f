// Function pointers, recursion, C99 inline functions, and calls with no prototype.
// run: safe
// run: safe -O2
// run: assertion -DWRONG
#include <assert.h>

typedef int (*binary)(int, int);
static int add(int a, int b) { return a + b; }
static int subtract(int a, int b) { return a - b; }
static const binary table[] = {add, subtract};
static binary pick(int index) { return table[index]; }

inline int twice(int n) { return 2 * n; }
extern int twice(int n);

static int is_odd(unsigned n);
static int is_even(unsigned n) { return n == 0 || is_odd(n - 1); }
static int is_odd(unsigned n) { return n != 0 && is_even(n - 1); }

static int factorial(void *self, int n) { return n < 2 ? 1 : n * ((int (*)(void *, int))self)(self, n - 1); }

static int next_ticket(void) {
  static int ticket = 5;
  return ticket++;
}

int also_add(int, int) __attribute__((alias("add")));
extern int absent(void) __attribute__((weak));

int old_style();
int old_style(letter, ratio) char letter; float ratio; { return letter + (int)(ratio * 2); }

signed char narrow(int n) { return n; }

int main(void) {
  assert(pick(0)(2, 3) == 5 && (**pick(1))(2, 3) == -1);
  assert(pick(0) == add && pick(0) != pick(1));
  assert(twice(21) == 42);
  assert(is_even(10) && is_odd(7));
  assert(factorial(factorial, 10) == 3628800);
  assert(next_ticket() == 5 && next_ticket() == 6);
  assert(also_add(1, 2) == 3 && !absent);
  assert(old_style('a', 1.5) == 'd');
  int (*unprototyped)() = add;
  assert(unprototyped(4, 5) == 9);
  signed char (*shrink)(int) = narrow;
  assert(shrink(255) == -1);
#ifdef WRONG
  assert(next_ticket() == 5);
#endif
}
