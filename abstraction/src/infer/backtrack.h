// Follows a failure of closure backwards, by weakest preconditions, to learn what α lacks or the search
// missed.
#pragma once

#include <vector>

#include "closure/closure.h"

namespace druba {

struct InputValue {
  SymbolicInput input;
  uint64_t value = 0;
};

struct Backtrack {
  // What would have told the failing points from those that really get there.
  std::vector<Pattern> predicates;
  // Inputs that lead towards the failure, and whether they do so all the way from the start.
  std::vector<InputValue> inputs;
  bool fromStart = false;
};

Backtrack backtrack(const ProofContext& context, Closure& closure);

}  // namespace druba
