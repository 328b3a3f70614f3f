// The numbers that the runtime library and the machine exchange. Both include this, so it is C.
#pragma once

// NOLINTBEGIN(performance-enum-size,readability-identifier-naming)

// The kinds of violation that the library can report.
enum druba_fault {
  DRUBA_ASSERTION,
  DRUBA_DEADLOCK,
  DRUBA_MEMORY,
  DRUBA_ARITHMETIC,
  DRUBA_MISUSE,
  DRUBA_RACE,
  DRUBA_HANG,
  DRUBA_EXIT,
  // No kind of its own. It is checked while a hang is confirmed, and lets the clocks run past their range.
  DRUBA_LATER_ON
};

// The events that runs may meet only on request.
enum druba_injection { DRUBA_INJECT_SIGNAL, DRUBA_INJECT_ALLOC, DRUBA_INJECT_CREATE, DRUBA_INJECT_REUSE };

enum druba_simplification {
#define DRUBA_SIMPLIFICATION(name, text) DRUBA_##name,
#include "frontend/simplifications.def"
#undef DRUBA_SIMPLIFICATION
};

// A mark ties a thread to a synchronisation object. It is kept with the thread, never in the object, so
// that like threads stay interchangeable.
enum druba_mark {
  DRUBA_HOLDS,          // A mutex, a spinlock, a write lock or a once; the count is the depth.
  DRUBA_HOLDS_READ,     // A read lock; the count is the depth.
  DRUBA_AWAITS_SIGNAL,  // On a condition variable or a futex word.
  DRUBA_AWAITS_BARRIER,
  DRUBA_AWAITS_SHARED,  // On a futex word that is not private.
  // The thread's next section is on the object. This mark alone may be set outside a section: it can only add
  // reports, and the section that follows it conflicts with every one that reads it.
  DRUBA_APPROACHES,
};

// What a blocked thread waits for. With the marks, this tells who could release it.
enum druba_wait {
  DRUBA_FOR_LOCK,       // For every thread with DRUBA_HOLDS or DRUBA_HOLDS_READ on the object, itself too.
  DRUBA_FOR_READ_LOCK,  // For the thread with DRUBA_HOLDS on the object.
  DRUBA_FOR_SIGNAL,
  DRUBA_FOR_SEMAPHORE,
  DRUBA_FOR_BARRIER,
  DRUBA_FOR_FUTEX,
  DRUBA_FOR_DESCRIPTOR,  // For any thread that reads, writes or closes one.
  DRUBA_FOR_SENDER,      // For any thread that sends it a signal.
};

// NOLINTEND(performance-enum-size,readability-identifier-naming)
