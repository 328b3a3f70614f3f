// What, beside the program, decides what its instructions do.
#pragma once

#include <cstdint>
#include <optional>

#include "interp/findings.h"

namespace druba {

enum class Naming : uint8_t {
  Exact,
  // A handle knows only its thread's kind, and a join takes any finished thread of that kind. That allows
  // every exact run and more, and makes like threads interchangeable.
  Anonymous,
  // A state shows only some of the threads. Handles are opaque, and a join may always return.
  Open,
};

struct MachineSettings {
  // At one time, beside the first. A single run can afford more than a search.
  static constexpr uint32_t kMostThreads = 1U << 10U;
  static constexpr uint32_t kMostPlainThreads = 1U << 14U;

  Checks checks;
  Naming naming = Naming::Exact;
  bool sharedLocks = false;       // So a cycle of locks is no deadlock while some other thread can run.
  bool firstRevision = false;     // The models take the steps that a trace of that revision counts.
  bool isolated = false;          // A step never ends early: for predicates, which only read.
  bool hasRelativeCells = false;  // Some have CellNeed::Distances. Only a proof's steps then cover all runs.
  bool readsEagerly = false;      // From those; see reduce/early_accesses.h.
  uint32_t keptStores = 0;        // As in ModelParts.
  uint32_t mostThreads = kMostThreads;
  std::optional<uint32_t> threadLimit;  // Beside the first. One more waits to be created.
};

}  // namespace druba
