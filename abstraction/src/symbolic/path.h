#pragma once

#include <optional>
#include <vector>

#include "alpha/skeletons.h"
#include "symbolic/symbolic.h"

namespace druba {

// One way through one thread's step from a skeleton. Its terms are over the skeleton's variables, followed by
// one for each input.
struct Path {
  enum class End : uint8_t { Moves, Faults, Unsupported, Withdraws };

  SkeletonId source{};
  uint32_t slot = 0;
  Pc pc = 0;  // Where the step starts, in the user's code.
  End end = End::Moves;
  bool usedGap = false;
  uint8_t traits = 0;
  TermId decisions = TermId::True;
  TermId lastDecision = TermId::True;
  TermId assumptions = TermId::True;  // Of counters.
  TermId condition = TermId::True;    // The decisions and the assumptions.
  std::vector<SymbolicInput> inputs;
  std::vector<Landmark> landmarks;
  // The successor, or under thread views each of its views that this step answers for.
  std::vector<Filled> targets;
  std::optional<PartId> mover;  // Afterwards, unless it is gone.
  std::vector<PartId> born;
  std::vector<uint32_t>
      slots;        // If hangs are checked: where each thread is in the target, or Outcome::kNoSlot.
  Trouble trouble;  // Unless it moves.
};

}  // namespace druba
