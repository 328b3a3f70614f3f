// A freed block keeps its name wherever the only pointer to it lies, so that the use after free is seen.
// run: memory -DGAP=1
// run: memory -DGAP=27
// run: memory -DGAP=28
// run: memory -DGAP=30 -DON_HEAP
// run: memory -DGAP=29 -m32
// run: memory -DGAP=3 -DON_STACK
#include <druba.h>
#include <stdlib.h>
struct __attribute__((packed)) message {
  char gap[GAP];
  int *data;
} global;

int main(void) {
#ifdef ON_HEAP
  struct message *message = malloc(sizeof *message);
#elif defined ON_STACK
  struct message message[1];
#else
  struct message *message = &global;
#endif
  message->data = malloc(sizeof(int));
  free(message->data);
  druba_any_bool();
  druba_any_bool();
  int *other = malloc(sizeof(int));
  *message->data = 1;
  free(other);
}
