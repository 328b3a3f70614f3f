// Violations and their schedules, in source terms.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "frontend/runtime_constants.h"

namespace druba {

enum class ViolationKind : uint8_t {
  Assertion = DRUBA_ASSERTION,
  Deadlock = DRUBA_DEADLOCK,
  Memory = DRUBA_MEMORY,
  Arithmetic = DRUBA_ARITHMETIC,
  Misuse = DRUBA_MISUSE,
  Race = DRUBA_RACE,
};

// The kinds of violation to look for.
class Checks {
 public:
  bool has(ViolationKind kind) const { return (bits_ & bit(kind)) != 0; }
  void set(ViolationKind kind, bool on) { bits_ = on ? bits_ | bit(kind) : bits_ & ~bit(kind); }
  // Whether waits may end, and weak compare-and-swaps fail, for no reason.
  bool triesSpurious() const { return spurious_; }
  void setSpurious(bool on) { spurious_ = on; }

 private:
  static unsigned bit(ViolationKind kind) { return 1U << static_cast<unsigned>(kind); }
  unsigned bits_ = bit(ViolationKind::Race) - 1;
  bool spurious_ = true;
};

// Line zero is no place.
struct Place {
  std::string file;
  uint32_t line = 0;
  uint32_t column = 0;
};

struct Note {
  Place place;
  std::string text;
};

// A run in a form that can be stored and run again. It does not depend on the reductions of the search.
struct Schedule {
  struct Turn {
    uint32_t thread = 0;            // In order of creation; the first thread is 0.
    uint64_t steps = 0;             // Each is one shared access or synchronisation.
    std::vector<uint64_t> choices;  // The inputs and other choices that those steps take, in order.
  };
  // What counts as a step depends on the models, so a schedule says which of them it was made with.
  static constexpr uint32_t kFirstRevision = 1;
  static constexpr uint32_t kRevision = 2;

  std::vector<Turn> turns;
  uint32_t revision = kRevision;
};

// One line of a printed schedule.
struct TraceEvent {
  struct Change {
    std::string name;
    std::string value;
  };
  uint32_t thread = 0;  // In order of creation.
  Place place;
  std::string text;             // Such as "reads t = 0".
  std::vector<Change> changes;  // The variables that it gave new values.
};

struct Violation {
  ViolationKind kind = ViolationKind::Assertion;
  std::string message;
  Place place;
  std::vector<Note> notes;           // Where an object was made and freed, who waits for whom, and so on.
  std::vector<std::string> threads;  // Names such as "worker#1", in order of creation.
  std::vector<TraceEvent> trace;
  Schedule schedule;
  uint64_t leftOut = 0;  // Of a long run: how many events one entry in the middle of `trace` stands for.
};

}  // namespace druba
