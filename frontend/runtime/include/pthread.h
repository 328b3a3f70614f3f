/* The system's <pthread.h>, with cleanup handlers that need no longjmp. Only checked code sees this. */
#include_next <pthread.h>

#ifdef pthread_cleanup_push
#undef pthread_cleanup_push
#undef pthread_cleanup_pop

void __druba_cleanup_push(void (*)(void*), void*);
void __druba_cleanup_pop(int);

#define pthread_cleanup_push(routine, argument)  \
  do {                                           \
    __druba_cleanup_push((routine), (argument)); \
    do {
#define pthread_cleanup_pop(execute) \
  (void)0;                           \
  }                                  \
  while (0);                         \
  __druba_cleanup_pop(execute);      \
  }                                  \
  while (0)
#endif
