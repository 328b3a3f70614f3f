// From IR to bytecode.
#pragma once

#include <llvm/ADT/ArrayRef.h>
#include <llvm/Support/Error.h>

#include "frontend/program.h"

namespace llvm {
class DILocation;
class Function;
}  // namespace llvm

namespace druba {

// Lowers the whole module of `start`, which has been through the passes.
llvm::Expected<Program> lowerProgram(llvm::Function& start,
                                     llvm::ArrayRef<const llvm::DILocation*> assertions);

}  // namespace druba
