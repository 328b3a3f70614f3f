#include <llvm/Analysis/ConstantFolding.h>
#include <llvm/IR/CFG.h>
#include <llvm/IR/PatternMatch.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

#include "passes/passes.h"

namespace druba::ir {
namespace {

namespace pm = llvm::PatternMatch;

// A value that the instruction is known to equal, or null.
Value* simplerValue(Instruction& instruction) {
  Value* inner = nullptr;
  llvm::ICmpInst::Predicate predicate{};
  if (pm::match(&instruction, pm::m_ICmp(predicate, pm::m_ZExtOrSExt(pm::m_Value(inner)), pm::m_Zero())) &&
      llvm::ICmpInst::isEquality(predicate)) {
    if (predicate == llvm::ICmpInst::ICMP_NE && inner->getType() == instruction.getType()) return inner;
    instruction.setOperand(0, inner);
    instruction.setOperand(1, Constant::getNullValue(inner->getType()));
    return simplerValue(instruction);
  }
  if ((pm::match(&instruction, pm::m_Trunc(pm::m_ZExtOrSExt(pm::m_Value(inner)))) ||
       pm::match(&instruction, pm::m_Not(pm::m_Not(pm::m_Value(inner))))) &&
      inner->getType() == instruction.getType()) {
    return inner;
  }
  if (isa<llvm::ZExtInst, llvm::SExtInst, llvm::TruncInst, llvm::ICmpInst>(instruction) &&
      llvm::all_of(instruction.operand_values(), llvm::IsaPred<ConstantInt>)) {
    return llvm::dyn_cast_or_null<ConstantInt>(
        llvm::ConstantFoldInstruction(&instruction, instruction.getModule()->getDataLayout()));
  }
  return nullptr;
}

void simplifyOperands(Instruction& instruction) {
  Value* inner = nullptr;
  if (auto* address = dyn_cast<llvm::GetElementPtrInst>(&instruction)) {
    for (llvm::Use& index : address->indices()) {
      if (pm::match(index.get(), pm::m_SExt(pm::m_Value(inner)))) index.set(inner);  // Indices are signed.
    }
  } else if (auto* branch = dyn_cast<BranchInst>(&instruction);
             branch != nullptr && branch->isConditional()) {
    while (pm::match(branch->getCondition(), pm::m_Not(pm::m_Value(inner)))) {
      branch->setCondition(inner);
      branch->swapSuccessors();
    }
  }
}

// In `while (a && b)`, a false `a` goes straight to the exit, not through a truth value.
void shortCircuit(BasicBlock& block) {
  auto* phi = dyn_cast<PHINode>(&block.front());
  auto* branch = dyn_cast<BranchInst>(block.getTerminator());
  if (phi == nullptr || branch == nullptr || phi->getNextNode() != branch || branch->hasDbgRecords() ||
      !branch->isConditional() || branch->getCondition() != phi || !phi->hasOneUse()) {
    return;
  }
  for (unsigned index = phi->getNumIncomingValues(); index-- > 0 && phi->getNumIncomingValues() > 1;) {
    const auto* known = dyn_cast<ConstantInt>(phi->getIncomingValue(index));
    if (known == nullptr) continue;
    BasicBlock* source = phi->getIncomingBlock(index);
    BasicBlock* target = branch->getSuccessor(known->isOne() ? 0 : 1);
    if (!isa<BranchInst>(source->getTerminator()) || llvm::count(llvm::successors(source), &block) != 1 ||
        llvm::is_contained(llvm::successors(source), target)) {
      continue;
    }
    for (PHINode& later : target->phis()) later.addIncoming(later.getIncomingValueForBlock(&block), source);
    source->getTerminator()->replaceSuccessorWith(&block, target);
    phi->removeIncomingValue(index);
  }
}

}  // namespace

void simplifyValues(Function& function) {
  llvm::EliminateUnreachableBlocks(function, nullptr, /*KeepOneInputPHIs=*/true);
  for (Instruction* instruction : instructionsOf(function)) {
    simplifyOperands(*instruction);
    if (Value* value = simplerValue(*instruction)) replace(*instruction, value);
  }
  removeDeadValues(function);
  for (BasicBlock& block : function) shortCircuit(block);
}

}  // namespace druba::ir
