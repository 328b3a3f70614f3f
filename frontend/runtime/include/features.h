/* The system's <features.h>, blind to -O: the C library would put its internals in place of the calls that
 * have models. Only checked code sees this. */
#pragma push_macro("__OPTIMIZE__")
#undef __OPTIMIZE__
#include_next <features.h>
#pragma pop_macro("__OPTIMIZE__")
