// The loop that alternates search and proof on a pushdown system.
#pragma once

#include "abstraction/verify_pushdown.h"

namespace druba {

// How the loop spends its effort. None of it can make a verdict or an exact count wrong.
struct PushdownTuning {
  // When to look whether stacks outgrow the abstract set, for the first time.
  uint64_t firstPause = uint64_t{1} << 14U;
  // With this many states for each abstract one, they do, and their depth is limited. Zero for never.
  uint64_t statesPerAbstractState = 16;
  // Once safety is proved, the images to spend at least on making the count exact.
  uint64_t patience = uint64_t{1} << 22U;
};

Report provePushdown(const PushdownModel& model, const VerifyOptions& options, const PushdownTuning& tuning);

}  // namespace druba
