// Hunts: on their own, and beside the searches that can prove.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <memory>

#include "abstraction/verify.h"
#include "interp/search/hunt.h"

namespace druba {

// One hunt on each core, until one finds a violation or the budget is spent. The verdict is never SAFE.
// `conclude` gets the report before the other hunts are waited for.
Report huntOnAllCores(const Program& program, const VerifyOptions& options, Budget& budget,
                      llvm::function_ref<Report(Report)> conclude);

// One that starts from what a search has learnt, and leaves hangs and short runs to that search.
std::unique_ptr<Hunt> huntBeside(const Program& program, Rules rules, const VerifyOptions& options,
                                 Budget& budget);

void addFigures(const Hunt::Figures& figures, Statistics& stats);

}  // namespace druba
