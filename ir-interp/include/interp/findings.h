// Violations and their schedules, in source terms.
#pragma once

#include <cstdint>
#include <optional>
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
  Hang = DRUBA_HANG,
  Exit = DRUBA_EXIT,
};

enum class Injection : uint8_t {
  Signal = DRUBA_INJECT_SIGNAL,
  Allocation = DRUBA_INJECT_ALLOC,
  Creation = DRUBA_INJECT_CREATE,
  Reuse = DRUBA_INJECT_REUSE,
};

// The memory model.
enum class Consistency : uint8_t { Sequential, Tso, C11 };

// The kinds of violation to look for, and what runs may do.
class Checks {
 public:
  bool has(ViolationKind kind) const { return (bits_ & bit(kind)) != 0; }
  void set(ViolationKind kind, bool on) { bits_ = on ? bits_ | bit(kind) : bits_ & ~bit(kind); }
  // Whether waits may end, and weak compare-and-swaps fail, for no reason.
  bool triesSpurious() const { return spurious_; }
  void setSpurious(bool on) { spurious_ = on; }
  bool injects(Injection event) const { return (injections_ >> static_cast<unsigned>(event) & 1U) != 0; }
  void inject(Injection event) { injections_ |= 1U << static_cast<unsigned>(event); }
  Consistency consistency() const { return consistency_; }
  void setConsistency(Consistency consistency) { consistency_ = consistency; }
  // Whether volatile accesses count as relaxed atomics.
  bool volatileIsAtomic() const { return volatileIsAtomic_; }
  void setVolatileIsAtomic(bool on) { volatileIsAtomic_ = on; }

 private:
  static unsigned bit(ViolationKind kind) { return 1U << static_cast<unsigned>(kind); }
  unsigned bits_ = bit(ViolationKind::Race) - 1;
  unsigned injections_ = 0;
  bool spurious_ = true;
  Consistency consistency_ = Consistency::Sequential;
  bool volatileIsAtomic_ = false;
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
    uint64_t drains = 0;  // Under TSO: how many stores leave the thread's buffer, before those steps.
  };
  // What counts as a step depends on the models, so a schedule says which of them it was made with.
  static constexpr uint32_t kFirstRevision = 1;
  static constexpr uint32_t kRevision = 2;

  std::vector<Turn> turns;
  uint32_t revision = kRevision;
  // Its choices are those of this model. A sequentially consistent run is one of every model.
  Consistency consistency = Consistency::Sequential;
};

// One line of a printed schedule.
struct TraceEvent {
  struct Change {
    std::string name;
    std::string value;
  };
  struct Store {
    std::optional<uint32_t> thread;  // None for the initial value.
    Place place;
  };
  uint32_t thread = 0;  // In order of creation.
  Place place;
  std::string text;             // Such as "reads t = 0".
  std::vector<Change> changes;  // The variables that it gave new values.
  std::optional<Store> stale;   // The store that it read, if that was not the newest.
};

struct Violation {
  ViolationKind kind = ViolationKind::Assertion;
  std::string message;
  Place place;
  std::vector<Note> notes;           // Where an object was made and freed, who waits for whom, and so on.
  std::vector<std::string> threads;  // Names such as "worker#1", in order of creation.
  std::vector<TraceEvent> trace;
  Schedule schedule;
  uint64_t leftOut = 0;     // Of a long run: how many events one entry in the middle of `trace` stands for.
  std::vector<Note> fixes;  // Stronger memory orders. The program was verified with all of them.
};

}  // namespace druba
