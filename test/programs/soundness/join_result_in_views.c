// run: not-safe
// A view does not know the result of a join, which here is too large to shift by.
#include <pthread.h>
#include <stdint.h>
_Atomic unsigned next; unsigned long bit;
void *idle(void *a) { return 0; }
void *count(void *a) { while (next < 100000003) next++; return (void *)64; }
void *boss(void *a) { pthread_t t; void *r; pthread_create(&t, 0, count, 0); pthread_join(t, &r); bit = 1ul << (uintptr_t)r; return 0; }
int main(void) { pthread_t t; pthread_create(&t, 0, boss, 0); for (;;) pthread_create(&t, 0, idle, 0); }
