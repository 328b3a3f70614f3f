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
bool isTestedForZero(const Value& value, const Instruction& count) {
  return llvm::any_of(value.users(), [&](const llvm::User* user) {
    const auto* test = dyn_cast<llvm::ICmpInst>(user);
    return test != nullptr && test->getParent() == count.getParent();
  });
}

void reportCountOfZero(Instruction& count) {
  Value* value = count.getOperand(0);
  if (!value->getType()->isIntegerTy() || cast<Constant>(count.getOperand(1))->isZeroValue()) return;
  if (isa<Constant>(value) || isTestedForZero(*value, count)) return;
  failIf(Builder(&count).CreateIsNull(value), count, Fault::Arithmetic,
         "__builtin_clz and __builtin_ctz are undefined for zero");
}

}  // namespace

void reportPoison(Function& function) {
  for (Instruction* instruction : instructionsOf(function)) {
    reportFoldedOperands(*instruction);
    if (isIntrinsic(*instruction, llvm::Intrinsic::ctlz) ||
        isIntrinsic(*instruction, llvm::Intrinsic::cttz)) {
      reportCountOfZero(*instruction);
    }
  }
}

}  // namespace druba::ir
