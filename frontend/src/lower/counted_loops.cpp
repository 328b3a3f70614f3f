#include "lower/counted_loops.h"

#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/Dominators.h>

namespace druba::ir {
namespace {

const Value* withoutCasts(const Value* value) {
  while (const auto* conversion = dyn_cast<llvm::CastInst>(value)) value = conversion->getOperand(0);
  return value;
}

// The value that `value` is a constant step away from, or null.
const Value* steppedFrom(const Value* value) {
  value = withoutCasts(value);
  if (const auto* address = dyn_cast<llvm::GetElementPtrInst>(value)) {
    const bool steps = address->hasAllConstantIndices() && !address->hasAllZeroIndices();
    return steps ? address->getPointerOperand() : nullptr;
  }
  const auto* op = dyn_cast<BinaryOperator>(value);
  if (op == nullptr || (op->getOpcode() != Instruction::Add && op->getOpcode() != Instruction::Sub))
    return nullptr;
  const auto* step = dyn_cast<ConstantInt>(op->getOperand(1));
  return step != nullptr && !step->isZero() ? withoutCasts(op->getOperand(0)) : nullptr;
}

bool isCounter(const Value* value, const llvm::Loop& loop) {
  const Value* before = steppedFrom(value);
  const auto* phi = dyn_cast<PHINode>(before != nullptr ? before : withoutCasts(value));
  if (phi == nullptr || phi->getParent() != loop.getHeader()) return false;
  return llvm::all_of(phi->incoming_values(), [&](const llvm::Use& use) {
    return !loop.contains(phi->getIncomingBlock(use)) || steppedFrom(use.get()) == phi;
  });
}

// Unoptimised code computes a limit such as `list->size - 1` anew in each turn. One in plain memory seldom
// changes.
bool isFixed(const Value* value, const llvm::Loop& loop, unsigned depth = 4) {
  if (loop.isLoopInvariant(value)) return true;
  const auto* load = dyn_cast<LoadInst>(value);
  const bool isPlain = load != nullptr ? load->isSimple()
                                       : isa<BinaryOperator, llvm::CastInst, llvm::GetElementPtrInst>(value);
  return depth > 0 && isPlain &&
         llvm::all_of(cast<Instruction>(value)->operand_values(),
                      [&](const Value* operand) { return isFixed(operand, loop, depth - 1); });
}

bool testsCounter(const BasicBlock& exiting, const llvm::Loop& loop) {
  const auto* branch = dyn_cast<BranchInst>(exiting.getTerminator());
  const auto* test = branch != nullptr && branch->isConditional()
                         ? dyn_cast<llvm::ICmpInst>(branch->getCondition())
                         : nullptr;
  if (test == nullptr || onlyFails(*branch->getSuccessor(0)) || onlyFails(*branch->getSuccessor(1)))
    return false;
  return (isCounter(test->getOperand(0), loop) && isFixed(test->getOperand(1), loop)) ||
         (isCounter(test->getOperand(1), loop) && isFixed(test->getOperand(0), loop));
}

}  // namespace

bool onlyFails(const BasicBlock& block) {
  for (const Instruction& instruction : block) {
    if (isa<llvm::FenceInst>(instruction)) continue;
    const auto* call = dyn_cast<llvm::CallInst>(&instruction);
    const Function* callee = call != nullptr ? call->getCalledFunction() : nullptr;
    if (callee == nullptr) return false;
    if (callee->getName() != kAssertionMarker)
      return isa<llvm::UnreachableInst>(block.getTerminator()) && callee->getName() != "exit";
  }
  return false;
}

llvm::DenseSet<const BasicBlock*> findCountedLoops(Function& function) {
  const llvm::DominatorTree dominators(function);
  const llvm::LoopInfo loops(dominators);
  llvm::DenseSet<const BasicBlock*> headers;
  for (const llvm::Loop* loop : loops.getLoopsInPreorder()) {
    SmallVector<BasicBlock*> exiting;
    SmallVector<BasicBlock*> latches;
    loop->getExitingBlocks(exiting);
    loop->getLoopLatches(latches);
    for (const BasicBlock* block : exiting) {
      const auto precedes = [&](const BasicBlock* latch) { return dominators.dominates(block, latch); };
      if (testsCounter(*block, *loop) && llvm::all_of(latches, precedes)) headers.insert(loop->getHeader());
    }
  }
  return headers;
}

}  // namespace druba::ir
