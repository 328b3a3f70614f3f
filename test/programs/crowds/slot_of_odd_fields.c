// A slot with a long double, a bool and bit-fields reaches its thread whole.
// run: safe -proof=closure -DLATE=-1
// run: assertion -proof=closure -DLATE=450
#include <assert.h>
#include <pthread.h>
#define COUNT 500
pthread_t threads[COUNT];
struct job {
  long double weight;
  _Bool is_ready;
  int low : 3, high : 5;
} jobs[COUNT];
void *worker(void *arg) {
  struct job *job = arg;
  assert(job->weight == 1 && job->is_ready && job->low == 0 && job->high == 2);
  return 0;
}
int main(void) {
  for (int i = 0; i < COUNT; i++) {
    jobs[i].weight = 1;
    if (i != LATE) jobs[i].is_ready = 1;
    jobs[i].high = 2;
    pthread_create(&threads[i], 0, worker, &jobs[i]);
  }
}
