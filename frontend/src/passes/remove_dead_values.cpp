#include "passes/passes.h"

namespace druba::ir {
namespace {

bool mayFault(const BinaryOperator& op) {
  const auto* right = dyn_cast<ConstantInt>(op.getOperand(1));
  if (isa<llvm::OverflowingBinaryOperator>(op) && op.hasNoSignedWrap()) return true;
  if (op.isShift()) return right == nullptr || right->uge(op.getType()->getScalarSizeInBits());
  return op.isIntDivRem() && (right == nullptr || right->isZero() || right->isMinusOne());
}

bool isNeededForItself(const Instruction& instruction) {
  if (const auto* op = dyn_cast<BinaryOperator>(&instruction)) return mayFault(*op);
  if (isa<llvm::FPToSIInst, llvm::FPToUIInst>(instruction)) return true;
  if (isa<CallInst>(instruction)) {
    return !instruction.hasMetadata(kOptionalMark) && !isIntrinsic(instruction, llvm::Intrinsic::stacksave) &&
           !isIntrinsic(instruction, llvm::Intrinsic::threadlocal_address);
  }
  return !isa<llvm::CastInst, llvm::CmpInst, PHINode, llvm::SelectInst, llvm::GetElementPtrInst,
              llvm::FreezeInst, llvm::ExtractValueInst, llvm::InsertValueInst, AllocaInst>(instruction);
}

}  // namespace

void removeDeadValues(Function& function) {
  llvm::DenseSet<const Instruction*> needed;
  std::vector<const Instruction*> pending;
  const auto need = [&](const Value* value) {
    const auto* instruction = dyn_cast<Instruction>(value);
    if (instruction != nullptr && needed.insert(instruction).second) pending.push_back(instruction);
  };
  std::vector<Instruction*> all = instructionsOf(function);
  for (const Instruction* instruction : all) {
    if (isNeededForItself(*instruction)) need(instruction);
  }
  while (!pending.empty()) {
    const Instruction* instruction = pending.back();
    pending.pop_back();
    llvm::for_each(instruction->operand_values(), need);
  }
  llvm::erase_if(all, [&](const Instruction* instruction) { return needed.contains(instruction); });
  for (Instruction* dead : all) replace(*dead, llvm::PoisonValue::get(dead->getType()));
}

}  // namespace druba::ir
