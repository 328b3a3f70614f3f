// An assumption with no prototype holds if its argument is not zero, whatever the type.
// run: assertion -DCONDITION=1L<<32
// run: assertion -DCONDITION=0.5
// run: safe -DCONDITION=0L
int main(void) {
  __VERIFIER_assume(CONDITION);
  __VERIFIER_error();
}
