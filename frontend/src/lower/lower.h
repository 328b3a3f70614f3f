// From IR to bytecode.
#pragma once

#include <llvm/Support/Error.h>

#include "frontend/program.h"

namespace llvm {
class Function;
}

namespace druba {

// Lowers the whole module of `start`, which has been through the passes.
llvm::Expected<Program> lowerProgram(llvm::Function& start);

}  // namespace druba
