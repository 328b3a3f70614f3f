#pragma once

#include "closure/thread_counts.h"
#include "observe/data_flow.h"

namespace druba {

// Adds the invariants over these cells of memory that the steps from the seeds suggest.
void guessCounts(ThreadCounts& counts, SymbolicSystem& system, DataFlow& flow, const std::vector<Seed>& seeds,
                 std::span<const CellId> candidates);

}  // namespace druba
