// Questions about the checked program, which the front end answers before any run.
//
// A model asks so as to keep a record only if some call could read it. Other programs then have neither its
// steps nor its states. Used as the condition of an `if`, the answer removes the code that it rules out.
#pragma once

_Bool __druba_program_uses(const char* model);
_Bool __druba_program_may_pass(const char* model, int position, int value);

// Whether the program may call the model, or another model that calls it. The question counts as no use.
#define USES(model) ((void)sizeof &model, __druba_program_uses(#model))
// Whether it may give the model that value as the argument at `position`, which counts from zero.
#define MAY_PASS(model, position, value) \
  ((void)sizeof &model, __druba_program_may_pass(#model, position, value))
