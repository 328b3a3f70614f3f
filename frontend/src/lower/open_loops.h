#pragma once

#include "ir.h"

namespace druba::ir {

// The blocks of the loops that can go on for ever: those with no way out, and those that only an input or
// another thread ends. A loop that may be counting in some way is not among them.
llvm::DenseSet<const BasicBlock*> findBlocksOfOpenLoops(Function& function);

}  // namespace druba::ir
