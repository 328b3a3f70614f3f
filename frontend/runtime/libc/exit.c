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

// Only the low byte reaches the parent. Unless it is checked, it must not tell states apart.
INLINE unsigned checked_status(int status) {
  return __druba_checks(DRUBA_EXIT) ? (unsigned)status & 0xFF : 0;
}

static _Noreturn void report(unsigned status) {
  if (!__druba_defined(status))
    __druba_fail(DRUBA_EXIT, "the process ends with an uninitialised status", NULL);
  const char digits[] = {(char)('0' + status / 100), (char)('0' + status / 10 % 10),
                         (char)('0' + status % 10), 0};
  __druba_fail(DRUBA_EXIT, "the process ends with the status ",
               status >= 100  ? digits
               : status >= 10 ? digits + 1
                              : digits + 2);
}

INLINE _Noreturn void end_with(unsigned status) {
  if (!is_known_as(status, 0)) report(status);
  __druba_halt();
}

void __druba_exit(int status) {
  const unsigned checked = checked_status(status);
  void (*const handlers)(void) = run_at_exit;
  if (handlers) handlers();
  end_with(checked);
}

void exit(int status) { __druba_exit(status); }

void quick_exit(int status) {
  const unsigned checked = checked_status(status);
  run(&at_quick);
  end_with(checked);
}

void _Exit(int status) { end_with(checked_status(status)); }

void _exit(int status) { end_with(checked_status(status)); }
