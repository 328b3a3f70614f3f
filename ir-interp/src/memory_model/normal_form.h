// Drops from a state of the C11 machine what no thread can tell any more, so that states with equal futures
// are mostly equal.
#pragma once

#include "memory_model/c11_state.h"

namespace druba::c11 {

void normalise(State& state);

// Folds all but the last few stores of each location into its summary. That only allows more: a thread that
// had seen one of them may read any of them again, stores with one value release only what all of them did,
// and no seq_cst order is kept among them. If the values are finite, so are the states. A summary of relative
// values is one store, the nearest, and stands for all below it. False if there was none to fold.
bool summarise(State& state, uint32_t keptStores);

}  // namespace druba::c11
