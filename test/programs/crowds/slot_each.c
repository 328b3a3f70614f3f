// Each thread gets a slot of an array that also holds its handle. Each fault needs a late thread.
// run: safe -check=race -max-work=9
// run: not-safe -max-work=9 -DBAD_SLOT
// run: not-safe -max-work=9 -DSHORT_ARRAY
// run: not-safe -max-work=9 -DEARLY_FREE
// run: not-safe -max-work=9 -DSKIPPED_JOIN
#include <assert.h>
#include <druba.h>
#include <pthread.h>
#include <stdlib.h>

struct worker {
  pthread_t thread;
  int kind;
};
_Atomic int is_over;

static void *work(void *argument) {
  const struct worker *self = argument;
  assert(self->kind == 1);
  assert(!is_over);
  return 0;
}

int main(void) {
  const int count = druba_any_int();
  druba_assume(count > 0 && count <= 1000000);
  int room = count;
#ifdef SHORT_ARRAY
  if (room > 900000) room = 900000;
#endif
  struct worker *workers = malloc(room * sizeof *workers);
  for (int i = 0; i < count; i++) {
    workers[i].kind = 1;
#ifdef BAD_SLOT
    if (i == 900000) workers[i].kind = 2;
#endif
    pthread_create(&workers[i].thread, 0, work, &workers[i]);
  }
  int joins = count;
#if defined EARLY_FREE || defined SKIPPED_JOIN
  if (joins > 900000) joins = 900000;
#endif
  for (int i = 0; i < joins; i++) pthread_join(workers[i].thread, 0);
#ifndef EARLY_FREE
  is_over = 1;
#endif
#ifndef SKIPPED_JOIN
  free(workers);
#endif
}
