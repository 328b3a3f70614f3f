// Calls that are not thread-safe race on their hidden state, and every call on the plain memory that it is given.
// run: safe -check=race '-DFIRST=srand(1), rand(), random()' '-DSECOND=srandom(1), rand(), random()'
// run: race -check=race -DFIRST=lrand48() -DSECOND=lrand48()
// run: race -check=race -DFIRST=mrand48() -DSECOND=drand48()
// run: race -check=race -DFIRST=srand48(1) -DSECOND=lrand48()
// run: safe -DFIRST=lrand48() -DSECOND=lrand48()
// run: race -check=race -DFIRST=rand_r(&seed) -DSECOND=rand_r(&seed)
// run: race -check=race -DFIRST=split() -DSECOND=split()
// run: race -check=race -DFIRST=parse() -DSECOND=parse()
// run: race -check=race -DFIRST=limit.tv_sec++ '-DSECOND=sem_timedwait(&semaphore, &limit)'
// run: race -check=race -DFIRST=data++ '-DSECOND=sem_getvalue(&semaphore, &data)'
// run: race -check=race -DFIRST=data++ '-DSECOND=syscall(SYS_futex, &data, FUTEX_WAIT, 7, NULL)'
// run: safe -check=race -DFIRST=data++ '-DSECOND=syscall(SYS_futex, &data, FUTEX_WAKE, 1)'
#include "pair.h"

#include <linux/futex.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>
unsigned seed;
struct timespec limit;
sem_t semaphore;

void split(void) { strtok("word", " "); }
void parse(void) { getopt(1, (char *[]){"program", 0}, "a"); }

void prepare(void) { sem_init(&semaphore, 0, 0); }
void first(void) { FIRST; }
void second(void) { SECOND; }
