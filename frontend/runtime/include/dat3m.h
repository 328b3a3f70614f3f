/* What harnesses for Dat3M use. Loops need no bounds or marks here. */
#ifndef DRUBA_DAT3M_H
#define DRUBA_DAT3M_H

_Bool __VERIFIER_nondet_bool(void);
int __VERIFIER_nondet_int(void);
unsigned __VERIFIER_nondet_uint(void);
unsigned __VERIFIER_tid(void);
void __VERIFIER_assume(int condition);
void __VERIFIER_assert(int condition);
void __VERIFIER_loop_bound(int bound);
void __VERIFIER_loop_begin(void);
void __VERIFIER_spin_start(void);
void __VERIFIER_spin_end(int leaves);

#define await_while(condition) while (condition)

#endif
