#pragma once

#include "ir.h"

namespace druba::ir {

// Whether the block is the failure of an assertion or the like, which is not how a loop is meant to end.
bool onlyFails(const BasicBlock& block);

// The headers of the loops that step a counter by a constant and, in each turn, compare it with a limit that
// is not meant to change.
llvm::DenseSet<const BasicBlock*> findCountedLoops(Function& function);

}  // namespace druba::ir
