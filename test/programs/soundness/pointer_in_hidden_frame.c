// run: not-safe
// The only pointer to the freed block is in a hidden frame.
#include <druba.h>
#include <stdlib.h>
int *g;
void rec(unsigned depth, int first) {
  int *p = first ? g : 0;
  if (depth == 20003) {
    free(g); g = 0;
    druba_any_bool(); druba_any_bool();
    g = malloc(sizeof *g);
  } else if (druba_any_bool()) rec(depth + 1, 0);
  if (p) *p = 1; // use after free
}
int main(void) { g = malloc(sizeof *g); rec(0, 1); }
