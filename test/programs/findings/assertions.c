// Each way for a program to say that it has failed.
// run: assertion "-DFAIL=assert(argc == 0)"
// run: assertion -DFAIL=abort()
// run: assertion -DFAIL=reach_error()
// run: assertion -DFAIL=__VERIFIER_error()
// run: assertion -DFAIL=__VERIFIER_assert(0)
// run: safe -DFAIL=__VERIFIER_assert(1)
// run: safe -DFAIL=__VERIFIER_assume(0),abort()
// run: safe -DFAIL=exit(1)
// run: safe -DFAIL=abort() -no-check=assertion
#include <assert.h>
#include <stdlib.h>
void reach_error(void);
void __VERIFIER_error(void);
void __VERIFIER_assert(int);
void __VERIFIER_assume(int);

int main(int argc, char **argv) { FAIL; }
