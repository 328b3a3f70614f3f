// Runs a schedule from the start, with no reduction, and says what happened in source terms.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "frontend/program.h"
#include "interp/findings.h"
#include "interp/system/program_system.h"

namespace druba {

struct Replayed {
  std::optional<Violation> violation;
  std::string misfit;  // If the schedule cannot be followed, why not.
};

// Shows, for continuations that are too many to try, that none gets the thread in this slot out. May be
// empty.
using HangProver = std::function<bool(ProgramSystem&, StateView, uint32_t slot)>;

// Unless it is to be told `inFull`, the middle of a long run is left out.
Replayed replaySchedule(const Program& program, const Schedule& schedule, Checks checks, bool inFull = false,
                        const HangProver& prover = {});

// The same violation with a shorter schedule, if its own is long and a short search finds one.
std::optional<Violation> shortened(const Program& program, const Violation& violation, Checks checks,
                                   Budget& budget, const HangProver& prover);

// Where misuse is not checked, any thread may release a lock. Whether the violation is a deadlock of some
// threads that the others soon end in that way.
bool strayUnlockCanEnd(const Program& program, const Violation& violation, Checks checks);

// One step of a search, whatever its reductions.
struct Stride {
  uint32_t thread = 0;  // In order of creation.
  uint64_t instructions = 0;
  std::vector<uint64_t> choices;
  bool drains = false;
};

// Runs the same instructions in unreduced steps, with as few changes of thread as a short search finds.
Replayed replayStrides(const Program& program, const std::vector<Stride>& strides, const Rules& search,
                       const HangProver& prover);

}  // namespace druba
