// A loop has a way out unless all that follows it is a prompt failure.
// run: hang -check=hang -DTHEN=serve()
// run: hang -check=hang "-DTHEN=run(); return 1"
// run: hang -check=hang "-DTHEN=for (;;) assert(beat < 2)"
// run: hang -check=hang -DTHEN=quit(0)
// run: hang -check=hang -DTHEN=quit(beat)
// run: safe -check=hang -DTHEN=quit(2)
// run: safe -check=hang -DTHEN=dump()
// run: safe -check=hang "-DTHEN=for (int i = 0; i < 3; i++) beat = i; abort()"
#include <assert.h>
#include <stdatomic.h>
#include <stdlib.h>
atomic_int ready, beat;
_Noreturn void serve(void) {
  for (;;) beat = !beat;
}
void run(void) {
  while (ready) beat = !beat;
}
void quit(int status) { exit(status); }
void dump(void) {
  for (int i = 0; i < 3; i++) beat = i;
  quit(1);
}
int main(void) {
  for (;;) {
    if (ready) {
      THEN;
    }
  }
}
