#pragma once

#include <llvm/ADT/DenseSet.h>

#include "ir.h"

namespace druba::ir {

// The blocks that start a loop with no way out. A failure is none: an assertion, an abort, or an exit with a
// status that is not zero. Any other end of the thread or the process is one, also in a function that the
// loop calls.
llvm::DenseSet<const BasicBlock*> findEndlessLoops(Function& function);

}  // namespace druba::ir
