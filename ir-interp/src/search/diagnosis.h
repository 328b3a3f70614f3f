// Why a search stopped at a run.
#pragma once

#include <optional>
#include <vector>

#include "interp/replay/replay.h"
#include "interp/system/program_system.h"

namespace druba {

// The reduction to withdraw, if that is why.
std::optional<Withdrawal> withdrawalOf(ProgramSystem& system, const FailingRun& run);

// The run's steps, the failing one included, with each thread keeping its identity.
std::vector<Stride> stridesOf(ProgramSystem& system, const FailingRun& run);

}  // namespace druba
