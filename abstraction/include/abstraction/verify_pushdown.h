// The verifier's entry points for concurrent pushdown systems.
#pragma once

#include "abstraction/report.h"
#include "abstraction/verify.h"
#include "frontend/pushdown.h"

namespace druba {

// A reachable target is a violation. Otherwise Statistics::abstractStates is the number of reachable states
// as seen through the top VerifyOptions::stackTop symbols of each stack: one, unless given.
Report verify(const PushdownModel& model, const VerifyOptions& options);

// Runs one schedule, in which each step has one choice: the index of its rule among those of its thread.
// The verdict is a violation, or unknown if the run misses the target, or an error if the schedule does not
// fit the model.
Report replay(const PushdownModel& model, const Schedule& schedule, const VerifyOptions& options);

}  // namespace druba
