// The ways in which a program says that it has failed.
#include "library.h"

INLINE _Noreturn void fail(const char* text, const char* detail) {
  __druba_fail(DRUBA_ASSERTION, text, detail);
}

_Noreturn void __assert_fail(const char* expression, UNUSED const char* file, UNUSED unsigned line,
                             UNUSED const char* function) {
  fail("assertion failed: ", expression);
}

_Noreturn void __assert(const char* expression, UNUSED const char* file, UNUSED int line) {
  fail("assertion failed: ", expression);
}

_Noreturn void __assert_perror_fail(UNUSED int error, UNUSED const char* file, UNUSED unsigned line,
                                    UNUSED const char* function) {
  fail("assertion failed: the error number is not zero", NULL);
}

// What a program calls if it leaves out <assert.h>.
void assert(int condition) {
  if (!condition) fail("assertion failed", NULL);
}

void __VERIFIER_assert(int condition) {
  if (!condition) fail("assertion failed", NULL);
}

_Noreturn void abort(void) { fail("abort was called", NULL); }

_Noreturn void reach_error(void) { fail("reach_error was called", NULL); }

_Noreturn void __VERIFIER_error(void) { fail("__VERIFIER_error was called", NULL); }
