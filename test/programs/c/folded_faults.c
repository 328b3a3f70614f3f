// Undefined arithmetic is reported although the compiler could work it out, but only if a run reaches it.
// run: safe
// run: arithmetic -DSTATEMENT=result=INT_MAX+1
// run: arithmetic -DSTATEMENT=result=most*2
// run: arithmetic -DSTATEMENT=result=-INT_MIN
// run: arithmetic -DSTATEMENT=if(most+1<0)result=1
// run: arithmetic -DSTATEMENT=(void)(most/0)
// run: arithmetic -DSTATEMENT=result=INT_MIN%-1
// run: arithmetic -DSTATEMENT=result=1<<32
// run: arithmetic -DSTATEMENT=if(1<<-1)result=1
// run: arithmetic -DSTATEMENT=result=(1<<40)==0
// run: arithmetic -DSTATEMENT=result=(int)1e10
#include <assert.h>
#include <limits.h>

const int most = INT_MAX;
int never, result;

int main(void) {
  if (never) result = most + 1 + 1 / 0;
  result = never ? 1 << 32 : 1 << 30;
  assert(result == 0x40000000 && most + 1u == 0x80000000 && sizeof(1 / 0) == sizeof(int));
#ifdef STATEMENT
  STATEMENT;
#endif
}
