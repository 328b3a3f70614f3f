// Standard input, which is any text of any length.
#pragma once

#include "library.h"

#include <pthread.h>
#include <stdio.h>

// The state of the stream. A call takes it with the stream's lock, and gives both back at its end.
struct input {
  int pushed_back;  // Or EOF.
  _Bool has_ended;
};

pthread_mutex_t* __druba_input_lock(void);
void __druba_begin_input(FILE* stream, struct input* input);
void __druba_end_input(const struct input* input);

// Whether the input ends here. As in glibc, it then stays so until clearerr.
INLINE int ends_here(struct input* input) {
  if (!input->has_ended) input->has_ended = __druba_choose(2);
  return input->has_ended;
}

INLINE unsigned char any_byte(void) { return (unsigned char)__druba_input(8, 0); }
