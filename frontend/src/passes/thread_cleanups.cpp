#include <llvm/IR/CFG.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

#include "passes/passes.h"

namespace druba::ir {
namespace {

// Clang leaves a scope by storing a number in a slot and jumping to the scope's clean-up, which switches on
// it. This is where one such jump ends up, and the lifetimes that end on the way.
struct Route {
  BasicBlock* target = nullptr;
  SmallVector<Instruction*> markers;
};

bool isReadOf(const Value* value, const Value* slot) {
  const auto* load = dyn_cast<LoadInst>(value);
  return load != nullptr && load->getPointerOperand() == slot && load->hasOneUse() &&
         load->user_back() == load->getParent()->getTerminator();
}

bool isCleanup(const BasicBlock& block, const Value* slot) {
  return llvm::all_of(block, [&](const Instruction& instruction) {
    return instruction.isTerminator() || isIntrinsic(instruction, llvm::Intrinsic::lifetime_end) ||
           isReadOf(&instruction, slot);
  });
}

Route routeFrom(BasicBlock* block, const Value* slot, ConstantInt* number) {
  Route route;
  SmallVector<Instruction*> markers;
  llvm::SmallPtrSet<BasicBlock*, 8> seen;
  while (isCleanup(*block, slot) && seen.insert(block).second) {
    for (Instruction& instruction : *block) {
      if (instruction.isLifetimeStartOrEnd()) markers.push_back(&instruction);
    }
    auto* choice = dyn_cast<llvm::SwitchInst>(block->getTerminator());
    if (choice != nullptr && isReadOf(choice->getCondition(), slot) &&
        choice->getCondition()->getType() == number->getType()) {
      block = choice->findCaseValue(number)->getCaseSuccessor();
      if (!block->phis().empty()) break;
      route = {block, markers};
    } else if (BasicBlock* next = block->getSingleSuccessor()) {
      block = next;
    } else {
      break;
    }
  }
  return route;
}

void threadFrom(StoreInst& store) {
  auto* number = dyn_cast<ConstantInt>(store.getValueOperand());
  auto* slot = dyn_cast<AllocaInst>(store.getPointerOperand());
  auto* jump = dyn_cast<BranchInst>(store.getNextNode());
  if (number == nullptr || slot == nullptr || jump == nullptr || jump->isConditional()) return;
  const Route route = routeFrom(jump->getSuccessor(0), slot, number);
  if (route.target == nullptr || !isPromotable(*slot)) return;
  for (const Instruction* marker : route.markers) marker->clone()->insertBefore(jump);
  jump->setSuccessor(0, route.target);
}

}  // namespace

void threadCleanups(Function& function) {
  for (StoreInst* store : instructionsOf<StoreInst>(function)) threadFrom(*store);
  llvm::EliminateUnreachableBlocks(function, nullptr, /*KeepOneInputPHIs=*/true);
}

}  // namespace druba::ir
