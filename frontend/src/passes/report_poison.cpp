#include "passes/passes.h"

namespace druba::ir {
namespace {

void reportFoldedOperands(Instruction& instruction) {
  for (const llvm::Use& use : instruction.operands()) {
    if (!isa<llvm::PoisonValue>(use) || !use->getType()->isIntOrPtrTy()) continue;
    auto* phi = dyn_cast<PHINode>(&instruction);
    failIf(ConstantInt::getTrue(instruction.getContext()),
           phi != nullptr ? *phi->getIncomingBlock(use)->getTerminator() : instruction, Fault::Arithmetic,
           "undefined arithmetic on constants: a division by zero, or a shift or conversion out of range");
  }
}

// Builtins such as ffs count the zeros of any value, and select another result for zero.
bool isTestedForZero(const Value& value) {
  return llvm::any_of(value.users(), [](const Value* user) { return user->getName().starts_with("iszero"); });
}

void reportCountOfZero(Instruction& count) {
  Value* value = count.getOperand(0);
  if (!value->getType()->isIntegerTy() || cast<Constant>(count.getOperand(1))->isZeroValue()) return;
  if (isa<Constant>(value) || isTestedForZero(*value)) return;
  failIf(Builder(&count).CreateIsNull(value), count, Fault::Arithmetic,
         "__builtin_clz and __builtin_ctz are undefined for zero");
}

// Clang cuts a shift's amount down to the width of the value, which can bring it into range.
void reportCutAmount(Instruction& shift) {
  auto* cut = dyn_cast<llvm::TruncInst>(shift.getOperand(1));
  if (cut == nullptr || !cut->getName().starts_with("sh_prom") || !cut->getType()->isIntegerTy()) return;
  Value* width = ConstantInt::get(cut->getSrcTy(), cut->getType()->getIntegerBitWidth());
  failIf(Builder(&shift).CreateICmpUGE(cut->getOperand(0), width), shift, Fault::Arithmetic,
         "shift by a negative amount, or by the width of the type or more");
}

}  // namespace

// A constant condition stands for poison, of which nothing can be made.
void goOnPastPoison(Function& function) {
  for (BranchInst* branch : instructionsOf<BranchInst>(function)) {
    if (!branch->isConditional() || isa<Constant>(branch->getCondition())) continue;
    const auto* call = dyn_cast<CallInst>(&branch->getSuccessor(0)->front());
    const Function* callee = call != nullptr ? calleeOf(*call) : nullptr;
    if (callee != nullptr && callee->getName() == "__druba_fail")
      goOnUnlessChecked(*branch, Fault::Arithmetic);
  }
}

void reportPoison(Function& function) {
  for (Instruction* instruction : instructionsOf(function)) {
    reportFoldedOperands(*instruction);
    if (instruction->isShift()) reportCutAmount(*instruction);
    if (isIntrinsic(*instruction, llvm::Intrinsic::ctlz) ||
        isIntrinsic(*instruction, llvm::Intrinsic::cttz)) {
      reportCountOfZero(*instruction);
    }
  }
}

}  // namespace druba::ir
