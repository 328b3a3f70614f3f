// What stands in for a table of threads or of their arguments, in a proof for any number of threads. The
// front end makes the calls; passes/crowds/tables.h has the argument.
#include "threads/thread.h"

// Private to the thread that has the table. The slots below `next` are in use by other threads, and the
// threads of those below `joined` were joined.
struct table {
  int is_open, capacity, next, joined;
};

_Thread_local struct crowd* __druba_own_crowd;

INLINE void require(int condition, const char* what) {
  if (!condition) __druba_unsupported(what);
}

void __druba_table_once(int* flag) {
  __druba_sync_begin(flag);
  require(!*flag, "a second life of a table of threads, for any number of them");
  *flag = 1;
  __druba_sync_end();
}

// Zero if the allocation fails.
int __druba_table_open(struct table* table, size_t count, size_t most, int is_on_heap) {
  require(count <= most, "so large a table of threads");
  table->is_open = !is_on_heap || !lacks_memory();
  table->capacity = (int)count;
  table->next = table->joined = 0;
  return table->is_open;
}

void __druba_table_use(const struct table* table, int index) {
  require(table->is_open && index == table->next && index < table->capacity,
          "a use of any slot but the next thread's, for any number of threads");
}

void __druba_table_pass(struct table* table, int error) {
  require(error == 0, "a failed creation, for any number of threads");
  table->next++;
}

void __druba_table_close(struct table* table, int must_be_unused) {
  require(table->is_open && (!must_be_unused || table->next == 0),
          "a free of memory that may be another thread's, for any number of them");
  table->is_open = 0;
}

void __druba_table_read_handle(const struct table* table, int index) {
  require(table->is_open && index >= 0 && index < table->next,
          "a handle that may not have been set, for any number of threads");
}

void __druba_table_expect_joined(const struct table* table) {
  require(table->joined == table->next,
          "an end of memory that threads may still use, for any number of them");
}

// Before the creation.
void __druba_crowd_add(struct crowd* crowd, const pthread_attr_t* attributes) {
  require(!attributes || !__druba_starts_detached(attributes),
          "a table of detached threads, for any number of them");
  __druba_sync_begin(crowd);
  crowd->created++;
  __druba_sync_end();
}

void __druba_crowd_enter(struct crowd* crowd) { __druba_own_crowd = crowd; }

// A join may return at any time, but the last one only once all have finished. A thread that knows a handle
// may make a join fail, which is a violation unless a check is dropped.
int __druba_crowd_join(struct crowd* crowd, struct table* table, int index, void** result) {
  require(!CANCELS && !HANDLERS_INTERRUPT, "a join that can be interrupted, for any number of threads");
  require(!USES(pthread_self) || (__druba_checks(DRUBA_MISUSE) && __druba_checks(DRUBA_DEADLOCK)),
          "a join that may fail, for any number of threads");
  require(index == table->joined, "joins in another order than the creations, for any number of threads");
  if (++table->joined == table->next) {
    __druba_sync_begin(crowd);
    __druba_wait_until(crowd->finished == crowd->created, DRUBA_FOR_SEMAPHORE, crowd);
    __druba_sync_end();
  }
  void* unknown[1];
  if (result) *result = unknown[0];
  return 0;
}

// These two begin a section, in which the caller copies a slot to the letter or from it.
void __druba_letter_post(int* is_full) {
  __druba_sync_begin(is_full);
  __druba_wait_until(!*is_full, DRUBA_FOR_SEMAPHORE, is_full);
  *is_full = 1;
}

void __druba_letter_take(int* is_full) {
  __druba_sync_begin(is_full);
  *is_full = 0;
}
