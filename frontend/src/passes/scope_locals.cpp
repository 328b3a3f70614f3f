#include <llvm/IR/CFG.h>
#include <llvm/IR/Dominators.h>

#include "passes/passes.h"

namespace druba::ir {
namespace {

bool marks(const Instruction& instruction, const AllocaInst& variable) {
  return instruction.isLifetimeStartOrEnd() && instruction.getOperand(1) == &variable;
}

// Whether every path from `first` meets an end of the lifetime, then its start, and so on in turn.
bool alternates(const Instruction& first, const AllocaInst& variable) {
  llvm::DenseSet<std::pair<const BasicBlock*, int>> seen;
  SmallVector<std::pair<const Instruction*, bool>> pending{{&first, false}};
  while (!pending.empty()) {
    auto [next, alive] = pending.pop_back_val();
    const BasicBlock* block = next->getParent();
    for (; next != nullptr; next = next->getNextNode()) {
      if (!marks(*next, variable)) continue;
      if (isIntrinsic(*next, llvm::Intrinsic::lifetime_start) == alive) return false;
      alive = !alive;
    }
    for (const BasicBlock* successor : llvm::successors(block)) {
      if (seen.insert({successor, alive ? 1 : 0}).second) pending.emplace_back(&successor->front(), alive);
    }
  }
  return true;
}

void scopeLocal(AllocaInst& variable, const llvm::DominatorTree& dominators) {
  SmallVector<Instruction*> starts;
  SmallVector<Instruction*> ends;
  for (llvm::User* user : variable.users()) {
    if (isIntrinsic(*user, llvm::Intrinsic::lifetime_start)) starts.push_back(cast<Instruction>(user));
    if (isIntrinsic(*user, llvm::Intrinsic::lifetime_end)) ends.push_back(cast<Instruction>(user));
  }
  const auto followsStart = [&](const llvm::Use& use) {
    return use.getUser() == starts.front() || dominators.dominates(starts.front(), use);
  };
  if (starts.size() == 1 && llvm::all_of(variable.uses(), followsStart) &&
      alternates(*starts.front(), variable)) {
    variable.moveAfter(starts.front());
    variable.setDebugLoc(starts.front()->getDebugLoc());
  } else {
    for (Instruction* end : ends) end->eraseFromParent();
  }
  for (Instruction* start : starts) start->eraseFromParent();
}

}  // namespace

void scopeLocals(Function& function) {
  const llvm::DominatorTree dominators(function);
  for (AllocaInst* variable : instructionsOf<AllocaInst>(function)) {
    if (!isPromotable(*variable)) scopeLocal(*variable, dominators);
  }
  for (IntrinsicInst* call : instructionsOf<IntrinsicInst>(function)) {
    if (call->isLifetimeStartOrEnd() && !isa<AllocaInst>(call->getOperand(1))) call->eraseFromParent();
  }
}

}  // namespace druba::ir
