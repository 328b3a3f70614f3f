/* What harnesses for GenMC use. Its hints for a faster search mean nothing here, and are left out. */
#ifndef DRUBA_GENMC_H
#define DRUBA_GENMC_H

#include <pthread.h>
#include <stdbool.h>

void __VERIFIER_assume(int condition);
int __VERIFIER_nondet_int(void);
void __VERIFIER_loop_begin(void);
void __VERIFIER_spin_start(void);
void __VERIFIER_spin_end(int leaves);

typedef pthread_t __VERIFIER_thread_t;

static __inline__ __VERIFIER_thread_t __VERIFIER_spawn(void* (*function)(void*), void* argument) {
  pthread_t thread;
  pthread_create(&thread, 0, function, argument);
  return thread;
}

static __inline__ void* __VERIFIER_join(__VERIFIER_thread_t thread) {
  void* result;
  pthread_join(thread, &result);
  return result;
}

#define __VERIFIER_spawn_symmetric(function, argument, like) __VERIFIER_spawn(function, argument)
#define __VERIFIER_join_symmetric(thread) ((void)__VERIFIER_join(thread))

#define DRUBA_STATEMENT_(statement) \
  do {                              \
    statement;                      \
  } while (0)
#define __VERIFIER_local_write DRUBA_STATEMENT_
#define __VERIFIER_final_write DRUBA_STATEMENT_
#define __VERIFIER_helped_CAS DRUBA_STATEMENT_
#define __VERIFIER_helping_CAS DRUBA_STATEMENT_
#define __VERIFIER_speculative_read(access) (access)
#define __VERIFIER_confirming_read(access) (access)
#define __VERIFIER_confirming_CAS(access) (access)
#define __VERIFIER_final_CAS(access) (access)
#define __VERIFIER_method_begin(name, argument) ((void)0)
#define __VERIFIER_method_end(name, result) ((void)0)

/* A run may take the statement, and is then of no more interest. */
_Bool __VERIFIER_nondet_bool(void);
#define __VERIFIER_optional(statement)             \
  DRUBA_STATEMENT_(if (__VERIFIER_nondet_bool()) { \
    statement;                                     \
    __VERIFIER_assume(0);                          \
  })

/* Hazard pointers have no model, so a run that uses one gives UNKNOWN. */
typedef struct __VERIFIER_hazard_pointer {
  void* held;
} __VERIFIER_hp_t;
__VERIFIER_hp_t* __VERIFIER_hp_alloc(void);
void* __VERIFIER_hp_protect(__VERIFIER_hp_t* hazard, const volatile void* cell);
void __VERIFIER_hp_clear(__VERIFIER_hp_t* hazard);
void __VERIFIER_hp_free(__VERIFIER_hp_t* hazard);
void __VERIFIER_hp_retire(void* object);

#endif
