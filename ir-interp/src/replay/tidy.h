#pragma once

#include "frontend/program.h"
#include "interp/reduce/rules.h"

namespace druba {

// For all the tries at one schedule together. One that is longer is not worth a try.
constexpr uint64_t kTidyingSteps = 50'000;

// A schedule that fails in the same way, with as few changes of thread as a short search finds.
Schedule tidied(const Program& program, Schedule schedule, const Rules& rules);

}  // namespace druba
