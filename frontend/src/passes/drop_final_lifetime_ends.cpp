#include "passes/passes.h"

namespace druba::ir {
namespace {

// Loads of the return value's slot may stand between the last scope and the return.
bool onlyReturnFollows(const Instruction& start) {
  llvm::SmallPtrSet<const BasicBlock*, 4> seen;
  for (const Instruction* next = &start; !isa<llvm::ReturnInst>(next);) {
    const auto* load = dyn_cast<LoadInst>(next);
    if (next->isTerminator()) {
      const BasicBlock* block = next->getParent()->getSingleSuccessor();
      if (block == nullptr || !seen.insert(block).second) return false;
      next = &block->front();
    } else if (isIntrinsic(*next, llvm::Intrinsic::lifetime_end) ||
               isIntrinsic(*next, llvm::Intrinsic::stackrestore) ||
               (load != nullptr && isa<AllocaInst>(load->getPointerOperand()))) {
      next = next->getNextNode();
    } else {
      return false;
    }
  }
  return true;
}

}  // namespace

void dropFinalLifetimeEnds(Function& function) {
  for (IntrinsicInst* call : instructionsOf<IntrinsicInst>(function)) {
    if (onlyReturnFollows(*call)) call->eraseFromParent();
  }
}

}  // namespace druba::ir
