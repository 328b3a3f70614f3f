// A closed set, or the failure to get one, in the terms of the source.
#pragma once

#include "abstraction/report.h"
#include "proof/closure.h"

namespace druba {

struct ClosureProof {
  Proof proof;  // All but the checks, the threads and the assumptions that do not come from the abstraction.
  uint64_t abstractStates = 0;
  uint32_t threads = 0;               // The most in a skeleton, beside the first.
  std::vector<std::string> counters;  // Those that are assumed not to wrap.
  bool narrowCounter = false;         // One of them is small enough for a search to see it wrap.
};

ClosureProof accountOfProof(const Workbench& bench, Closure& closure);
Doubt accountOfFailure(const Workbench& bench, Closure& closure);

}  // namespace druba
