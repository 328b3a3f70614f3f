#pragma once

#include "frontend/program.h"
#include "ir.h"

namespace druba::ir {

// Of the innermost loop around each block that has one. A loop that may be counting in any way is not open.
llvm::DenseMap<const BasicBlock*, LoopKind> findLoopKinds(Function& function);

}  // namespace druba::ir
