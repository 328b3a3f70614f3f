// The list of the running threads' records.
#include "threads/thread.h"

// The main thread's record heads the list for good.
static struct {
  struct thread_record main;
  _Bool main_has_ended;
} threads = {.main.settings.stack_size = kDefaultStack};

struct thread_record* __druba_begin_record(pthread_t thread) {
  __druba_simplified(DRUBA_UNCHECKED_HANDLE);
  __druba_sync_begin(&threads);
  struct thread_record* record = threads.main_has_ended ? threads.main.next : &threads.main;
  while (record && record->thread != thread) record = record->next;
  return record;
}

struct thread_record* __druba_begin_own_record(void) {
  __druba_sync_begin(&threads);
  struct thread_record* record = &threads.main;
  if (__druba_is_spawned) {
    while (record->thread != __druba_self()) record = record->next;
  }
  return record;
}

struct scheduling __druba_own_scheduling(void) {
  const struct scheduling scheduling = __druba_begin_own_record()->settings.scheduling;
  __druba_sync_end();
  return scheduling;
}

// Stands for the thread's use of a stack that the program gave it, so that a bad or freed one is found.
static void touch_stack(char* top, size_t size) {
  if (!top) return;
  __druba_simplified(DRUBA_OWN_STACK);
  *(volatile char*)(top - 1) = 0;
  *(volatile char*)(top - size) = 0;
}

INLINE int share_a_stack(const struct thread_settings* a, const struct thread_settings* b) {
  return a->stack_top && b->stack_top &&
         overlap(a->stack_top - a->stack_size, a->stack_size, b->stack_top - b->stack_size, b->stack_size);
}

void __druba_add_record(pthread_t thread, const struct thread_settings* settings) {
  touch_stack(settings->stack_top, settings->stack_size);
  const struct thread_record* creator = __druba_begin_own_record();
  struct thread_record* last = &threads.main;
  while (last->next) {
    last = last->next;
    if (share_a_stack(&last->settings, settings))
      inexact_misuse("creation of a thread on the stack of a running one");
  }
  struct thread_record* record = __druba_allocate(sizeof *record, 1);
  record->thread = thread;
  record->settings = *settings;
  record->is_named = creator->is_named;
  __druba_copy(record->name, creator->name, sizeof record->name, 1);
  last->next = record;
  __druba_sync_end();
}

void __druba_name_main_record(pthread_t thread) {
  __druba_sync_begin(&threads);
  threads.main.thread = thread;
  __druba_sync_end();
}

void __druba_drop_own_record(void) {
  struct thread_record* record = __druba_begin_own_record();
  char* const stack_top = record->settings.stack_top;
  const size_t stack_size = record->settings.stack_size;
  if (record == &threads.main) {
    threads.main_has_ended = 1;
  } else {
    struct thread_record* before = &threads.main;
    while (before->next != record) before = before->next;
    before->next = record->next;
    __druba_free(record);
  }
  __druba_sync_end();
  touch_stack(stack_top, stack_size);
}
