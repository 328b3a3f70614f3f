// The ways in which a process ends without a fault.
#include "threads/thread.h"

#include <stdlib.h>
#include <unistd.h>

enum { kMaxHandlers = 32 };

struct handlers {
  unsigned count;
  void (*functions[kMaxHandlers])(void);
};

static struct handlers at_exit;
static struct handlers at_quick;

// Null until atexit is called, so that other programs end without the table.
static void (*_Atomic run_at_exit)(void);
static _Atomic _Bool main_has_ended;

static void add(struct handlers* handlers, void (*function)(void)) {
  __druba_sync_begin(handlers);
  if (handlers->count == kMaxHandlers) __druba_unsupported("more than 32 exit handlers");
  handlers->functions[handlers->count++] = function;
  __druba_release(handlers);
  __druba_sync_end();
}

// Last first. A handler may register more.
static void run(struct handlers* handlers) {
  for (;;) {
    __druba_sync_begin(handlers);
    const unsigned count = handlers->count;
    if (count == 0) break;
    void (*function)(void) = handlers->functions[count - 1];
    handlers->count = count - 1;
    __druba_acquire(handlers);
    __druba_sync_end();
    function();
  }
  __druba_sync_end();
}

static void run_exit_handlers(void) { run(&at_exit); }

// The last thread to end would run the handlers, and no thread knows that it is the last.
static _Noreturn void refuse_late_handlers(void) {
  __druba_unsupported("exit handlers in a process whose main thread calls pthread_exit");
}

// This and atexit each set a flag before they read the other's, so one of them sees both.
void __druba_outlive_main(void) {
  main_has_ended = 1;
  if (run_at_exit) refuse_late_handlers();
}

int atexit(void (*function)(void)) {
  run_at_exit = run_exit_handlers;
  if (main_has_ended) refuse_late_handlers();
  add(&at_exit, function);
  return 0;
}

int at_quick_exit(void (*function)(void)) {
  add(&at_quick, function);
  return 0;
}

void __druba_exit(void) {
  void (*const handlers)(void) = run_at_exit;
  if (handlers) handlers();
  __druba_halt();
}

void exit(UNUSED int status) { __druba_exit(); }

void quick_exit(UNUSED int status) {
  run(&at_quick);
  __druba_halt();
}

void _Exit(UNUSED int status) { __druba_halt(); }

void _exit(UNUSED int status) { __druba_halt(); }
