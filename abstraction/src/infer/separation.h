// Finds what α lacks when the set at a plateau is not closed: something that tells the point that left the
// set from the witness of its abstract state, which a run has reached.
#pragma once

#include <vector>

#include "closure/plateau_closure.h"
#include "infer/backtrack.h"

namespace druba {

struct Separation {
  // From the failing assertion or branch if that gives any, else from the step's precondition. A term that
  // stays small in the concrete states is observed with all its values.
  std::vector<Observation> observations;
  std::vector<Pattern> predicates;  // The same as truth values, less those that α has.
  // If the witness itself can fail or leave the set, the inputs that it takes. No predicate helps then.
  std::vector<InputValue> inputs;
};

Separation separate(const ProofContext& context, PlateauClosure& closure);

}  // namespace druba
