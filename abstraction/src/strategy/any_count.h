// Programs with more threads than a search can take: any number, or a large constant.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include "abstraction/verify.h"
#include "interp/trial/probe.h"

namespace druba {

// Searches with 1, 2, 3, ... threads for a violation, and in between tries for a proof by thread views. The
// report passes through `conclude` before the searches are given up.
Report verifyAnyCount(const Program& program, const VerifyOptions& options, Budget& budget,
                      const Probe& probed, llvm::function_ref<Report(Report)> conclude);

}  // namespace druba
