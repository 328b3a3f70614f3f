// Calls that share a result or a table race, and their reentrant forms do not.
// run: safe -check=race '-DCALL=localtime_r(&when, &date)'
// run: race -check=race '-DCALL=localtime(&when)' '-DOTHER=gmtime(&when)'
// run: safe -check=race '-DCALL=ctime_r(&when, text)'
// run: race -check=race '-DCALL=ctime(&when)' '-DOTHER=asctime(gmtime_r(&when, &date))'
// run: safe -check=race '-DCALL=strerror(1)'
// run: safe -check=race '-DCALL=getenv("A")'
// run: safe -check=race '-DCALL=setenv("B", "1", 1)'
// run: race -check=race -no-check=memory '-DCALL=setenv("B", "1", 1)' '-DOTHER=getenv("A")'
// run: memory '-DCALL=setenv("B", "1", 1)' '-DOTHER=getenv("A")'
// run: race -check=race '-DCALL=unsetenv("A")' '-DOTHER=localtime_r(&when, &date)'
// run: safe -check=race '-DCALL=fgets((char *)&data, 2, stdin)'
// run: race -check=race '-DCALL=fgets((char *)&data, 2, stdin)' -DOTHER=data++
#include "pair.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifndef OTHER
#define OTHER CALL
#endif
const time_t when = 86400;
_Thread_local struct tm date;
_Thread_local char text[26];

void prepare(void) { setenv("A", "1", 1); }

void first(void) { CALL; }

void second(void) { OTHER; }
