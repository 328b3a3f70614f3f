// Runs a schedule from the start, with no reduction, and says what happened in source terms.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "frontend/program.h"
#include "interp/findings.h"

namespace druba {

struct Replayed {
  std::optional<Violation> violation;
  std::string misfit;  // If the schedule cannot be followed, why not.
};

// Unless it is to be told `inFull`, the middle of a long run is left out.
Replayed replaySchedule(const Program& program, const Schedule& schedule, Checks checks, bool inFull = false);

// A schedule that fails in the same way, with as few changes of thread as a short search finds.
Schedule tidied(const Program& program, Schedule schedule, Checks checks);

// One step of a search, whatever its reductions.
struct Stride {
  uint32_t thread = 0;  // In order of creation.
  uint64_t instructions = 0;
  std::vector<uint64_t> choices;
};

// The same run in unreduced steps, as far as the unreduced machine can follow it.
Schedule scheduleOf(const Program& program, const std::vector<Stride>& strides, Checks checks);

}  // namespace druba
