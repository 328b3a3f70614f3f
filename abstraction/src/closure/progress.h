// Hangs, among abstract states. interp/check/hangs.h says what it is for a thread to get out.
#pragma once

#include "closure/context.h"

namespace druba {

// Whether every thread gets out from every state of a closed set. That holds of a thread in an abstract state
// if some thread has, at each of its points, a step that gets it out or leads only to where it holds. The
// scheduler and the inputs may choose, but the hidden values may not.
bool rulesOutHangs(const ProofContext& context, AbstractSet& set);

// Whether no continuation from the state gets the thread out, whatever the hidden values. None if `goesOn`
// says no first. It is asked once of each skeleton.
std::optional<bool> hasNoWayOut(SymbolicSystem& system, StateView state, uint32_t slot,
                                llvm::function_ref<bool()> goesOn);

}  // namespace druba
