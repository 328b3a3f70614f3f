// Each call that allocates may fail on request, and then leaves what it was given as it was.
// run: safe -DMAKE=malloc(4)
// run: memory -inject=alloc -DMAKE=malloc(4)
// run: memory -inject=alloc -DMAKE=calloc(1,4)
// run: memory -inject=alloc -DMAKE=aligned_alloc(16,16)
// run: memory -inject=alloc -DMAKE=strdup(kText)
// run: memory -inject=alloc -DMAKE=realloc(0,4)
// run: memory -inject=alloc -DMAKE=printed()
// run: memory -inject=alloc -DMAKE=mapped()
// run: safe -inject=alloc,reuse -DMAKE=retried() -strict
// run: safe -inject=alloc,reuse -DMAKE=grown() -memory=tso
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

static const char kText[] = "text";

char* printed(void) {
  char* text;
  return asprintf(&text, "%d", 1) < 0 ? NULL : text;
}

char* mapped(void) { return mmap(NULL, 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0); }

char* retried(void) {
  char* block;
  while (!(block = calloc(1, 1))) assert(errno == ENOMEM);
  return block;
}

char* grown(void) {
  char* first = retried();
  *first = 1;
  free(first);
  char* old = retried();
  char* larger = realloc(old, 2);
  assert(*(larger ? larger : old) == 0);
  return larger ? larger : old;
}

int main(void) {
  char* block = MAKE;
  *block = 1;
}
