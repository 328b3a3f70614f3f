#pragma once

#include "ir.h"

namespace druba::ir {

// The headers of the loops that step a counter by a constant and, in each turn, compare it with a limit that
// is not meant to change.
llvm::DenseSet<const BasicBlock*> findCountedLoops(Function& function);

}  // namespace druba::ir
