// A view is the shared memory and the first thread, with up to `width` of the other threads.
//
// A set of views stands for the states of which every view is in the set, whichever way its like threads are
// ordered. Take a step, and a view V of its result. The threads of V that the step did not create, together
// with the mover, are either a view of the source, or a view and one outsider who moves. So a set is closed
// for any number of threads if it is closed under those two kinds of step.
#pragma once

#include <span>
#include <vector>

#include "alpha/skeletons.h"

namespace druba {

constexpr size_t kPartsOfEveryView = 2;

// The views that have all of `fixed` and any of `optional`. `fixed` starts with the parts of every view.
std::vector<Filled> viewsOf(Skeletons& skeletons, std::span<const FilledPart> fixed,
                            std::span<const FilledPart> optional, uint32_t width);

}  // namespace druba
