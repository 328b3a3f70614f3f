// Arithmetic that C leaves undefined, beside the nearest that it defines.
// run: arithmetic -DEXPRESSION=one/zero
// run: arithmetic -DEXPRESSION=1u%zero
// run: arithmetic -DEXPRESSION=most+one
// run: arithmetic -DEXPRESSION=least-one
// run: arithmetic -DEXPRESSION=most*2
// run: arithmetic -DEXPRESSION=-least
// run: arithmetic -DEXPRESSION=least/-one
// run: arithmetic -DEXPRESSION=1u<<width
// run: arithmetic -DEXPRESSION=1>>-one
// run: arithmetic -DEXPRESSION=(int)(most*2.0)
// run: safe -DEXPRESSION=most+1u
// run: safe -DEXPRESSION=1u<<(width-1)
// run: safe -DEXPRESSION=++counter
// run: safe -DEXPRESSION=most+one -fwrapv
#include <limits.h>
int zero, one = 1, width = 32, most = INT_MAX, least = INT_MIN;
_Atomic int counter = INT_MAX;
long long sink;

int main(void) { sink = EXPRESSION; }
