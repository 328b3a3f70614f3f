/* Inputs, assumptions, atomic blocks and predicates for programs that druba-cc checks.
 *
 * Any C compiler takes this header. Outside druba-cc an input is zero, a failed assumption ends the process
 * with status 0, atomic blocks exclude each other but not other code, and a predicate is ignored. */
#ifndef DRUBA_H
#define DRUBA_H

#define DRUBA_JOIN_(left, right) left##right
#define DRUBA_JOIN(left, right) DRUBA_JOIN_(left, right)

#ifdef __cplusplus
typedef bool druba_bool_;
#else
__extension__ typedef _Bool druba_bool_;
#endif

#ifdef __DRUBA__

druba_bool_ __VERIFIER_nondet_bool(void);
char __VERIFIER_nondet_char(void);
unsigned char __VERIFIER_nondet_uchar(void);
short __VERIFIER_nondet_short(void);
unsigned short __VERIFIER_nondet_ushort(void);
int __VERIFIER_nondet_int(void);
unsigned __VERIFIER_nondet_uint(void);
long __VERIFIER_nondet_long(void);
unsigned long __VERIFIER_nondet_ulong(void);
void __VERIFIER_assume(int condition);
void __VERIFIER_atomic_begin(void);
void __VERIFIER_atomic_end(void);
__attribute__((__noreturn__)) void __assert_fail(const char*, const char*, unsigned, const char*);

#define DRUBA_INPUT_(name, type) __VERIFIER_nondet_##name()
#define druba_assume(condition) __VERIFIER_assume(!!(condition))
#define druba_assert(condition) ((condition) ? (void)0 : __assert_fail(#condition, __FILE__, __LINE__, ""))
#define druba_atomic_begin() __VERIFIER_atomic_begin()
#define druba_atomic_end() __VERIFIER_atomic_end()

/* As -pred. Write it where a declaration may stand, with a semicolon. */
#define DRUBA_PRED(expression)                               \
  static const char DRUBA_JOIN(__druba_pred_, __COUNTER__)[] \
      __attribute__((__used__, __section__("druba_predicates"))) = #expression

#else

#include <stdio.h>
#include <stdlib.h>

/* Weak, so that all files of a program share one lock. */
__attribute__((__weak__)) char druba_atomic_lock_;
__attribute__((__weak__)) __thread unsigned druba_atomic_depth_;

static __inline__ void druba_atomic_begin(void) {
  if (druba_atomic_depth_++ > 0) return;
  while (__atomic_test_and_set(&druba_atomic_lock_, __ATOMIC_SEQ_CST)) {
  }
}

static __inline__ void druba_atomic_end(void) {
  if (--druba_atomic_depth_ == 0) __atomic_clear(&druba_atomic_lock_, __ATOMIC_SEQ_CST);
}

static __inline__ void druba_fail_(const char* condition, const char* file, int line) {
  fprintf(stderr, "%s:%d: assertion failed: %s\n", file, line, condition);
  abort();
}

#define DRUBA_INPUT_(name, type) ((type)0)
#define druba_assume(condition) ((condition) ? (void)0 : exit(0))
#define druba_assert(condition) ((condition) ? (void)0 : druba_fail_(#condition, __FILE__, __LINE__))
#define DRUBA_PRED(expression) struct DRUBA_JOIN(druba_pred_, __COUNTER__)

#endif

/* Any value of the type. */
#define druba_any_bool() DRUBA_INPUT_(bool, druba_bool_)
#define druba_any_char() DRUBA_INPUT_(char, char)
#define druba_any_uchar() DRUBA_INPUT_(uchar, unsigned char)
#define druba_any_short() DRUBA_INPUT_(short, short)
#define druba_any_ushort() DRUBA_INPUT_(ushort, unsigned short)
#define druba_any_int() DRUBA_INPUT_(int, int)
#define druba_any_uint() DRUBA_INPUT_(uint, unsigned)
#define druba_any_long() DRUBA_INPUT_(long, long)
#define druba_any_ulong() DRUBA_INPUT_(ulong, unsigned long)

#endif
