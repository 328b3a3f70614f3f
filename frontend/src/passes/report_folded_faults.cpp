#include "passes/passes.h"

namespace druba::ir {

void reportFoldedFaults(Function& function) {
  for (Instruction* instruction : instructionsOf(function)) {
    for (const llvm::Use& use : instruction->operands()) {
      if (!isa<llvm::PoisonValue>(use) || !use->getType()->isIntOrPtrTy()) continue;
      auto* phi = dyn_cast<PHINode>(instruction);
      Instruction* place = phi != nullptr ? phi->getIncomingBlock(use)->getTerminator() : instruction;
      failArithmeticIf(ConstantInt::getTrue(function.getContext()), *place,
                       "undefined arithmetic on constants: a division by zero, or a shift or conversion out "
                       "of range");
    }
  }
}

}  // namespace druba::ir
