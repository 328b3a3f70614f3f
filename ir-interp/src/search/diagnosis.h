// Why a search stopped at a run.
#pragma once

#include <optional>
#include <vector>

#include "interp/program_system.h"
#include "interp/replay.h"

namespace druba {

// The reduction to withdraw, if that is why.
std::optional<Lesson> lessonOf(ProgramSystem& system, const FailingRun& run);

// The run's steps, the failing one included, with each thread keeping its identity.
std::vector<Stride> stridesOf(ProgramSystem& system, const FailingRun& run);

}  // namespace druba
