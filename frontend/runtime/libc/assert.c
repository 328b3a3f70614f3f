// The ways in which a program says that it has failed.
#include "library.h"

_Noreturn void __assert_fail(const char* expression, UNUSED const char* file, UNUSED unsigned line,
                             UNUSED const char* function) {
  abort_with("assertion failed: ", expression);
}

_Noreturn void __assert(const char* expression, UNUSED const char* file, UNUSED int line) {
  abort_with("assertion failed: ", expression);
}

_Noreturn void __assert_perror_fail(UNUSED int error, UNUSED const char* file, UNUSED unsigned line,
                                    UNUSED const char* function) {
  abort_with("assertion failed: the error number is not zero", NULL);
}

// What a program calls if it leaves out <assert.h>.
void assert(int condition) {
  if (!condition) abort_with("assertion failed", NULL);
}

void __VERIFIER_assert(int condition) {
  if (!condition) abort_with("assertion failed", NULL);
}

_Noreturn void abort(void) { abort_with("abort was called", NULL); }

_Noreturn void reach_error(void) { abort_with("reach_error was called", NULL); }

_Noreturn void __VERIFIER_error(void) { abort_with("__VERIFIER_error was called", NULL); }
