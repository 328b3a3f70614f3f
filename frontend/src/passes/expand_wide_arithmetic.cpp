#include "passes/passes.h"

namespace druba::ir {
namespace {

void checkSignedOverflow(BinaryOperator& op) {
  Builder builder(&op);
  const auto [result, overflow] =
      withOverflow(builder, op.getOpcode(), true, op.getOperand(0), op.getOperand(1));
  complainIf(overflow, op, Fault::Arithmetic, "signed integer overflow");
  replace(op, result);
}

void checkShift(BinaryOperator& op) {
  Value* width = ConstantInt::get(op.getType(), op.getType()->getIntegerBitWidth());
  complainIf(Builder(&op).CreateICmpUGE(op.getOperand(1), width), op, Fault::Arithmetic,
             "shift by the width of the type or more");
  if (const unsigned bits = op.getType()->getIntegerBitWidth(); llvm::isPowerOf2_32(bits))
    op.setOperand(1, Builder(&op).CreateAnd(op.getOperand(1), bits - 1));
}

// See runtime/libc/wide.c.
Value* divideUnsigned(Builder& builder, Value* a, Value* b, bool remainder) {
  Type* half = builder.getInt64Ty();
  const auto low = [&](Value* value) { return builder.CreateTrunc(value, half); };
  const auto high = [&](Value* value) { return low(builder.CreateLShr(value, 64)); };
  const auto part = [&](unsigned index) {
    return builder.CreateZExt(
        callRuntime(builder, "__druba_wide_divide", half,
                    {low(a), high(a), low(b), high(b), builder.getInt32(remainder ? 2 + index : index)}),
        a->getType());
  };
  Value* lowPart = part(0);
  return builder.CreateOr(lowPart, builder.CreateShl(part(1), 64));
}

void expandWideDivision(BinaryOperator& op) {
  const bool remainder = op.getOpcode() == Instruction::URem || op.getOpcode() == Instruction::SRem;
  Value* a = op.getOperand(0);
  Value* b = op.getOperand(1);
  Builder builder(&op);
  if (op.getOpcode() == Instruction::UDiv || op.getOpcode() == Instruction::URem) {
    replace(op, divideUnsigned(builder, a, b, remainder));
    return;
  }
  Value* least = builder.getInt(llvm::APInt::getSignedMinValue(op.getType()->getIntegerBitWidth()));
  Value* isLeast = builder.CreateICmpEQ(a, least);
  complainIf(builder.CreateAnd(isLeast, builder.CreateICmpEQ(b, Constant::getAllOnesValue(op.getType()))), op,
             Fault::Arithmetic, "signed integer overflow");
  builder.SetInsertPoint(&op);
  const auto negateIfNegative = [&](Value* sign, Value* value) {
    Value* negative = builder.CreateIsNeg(sign);
    return builder.CreateSelect(negative, builder.CreateNeg(value), value);
  };
  Value* dividend = negateIfNegative(a, a);
  Value* magnitude = divideUnsigned(builder, dividend, negateIfNegative(b, b), remainder);
  replace(op, negateIfNegative(remainder ? a : builder.CreateXor(a, b), magnitude));
}

}  // namespace

void expandWideArithmetic(Function& function) {
  for (BinaryOperator* op : instructionsOf<BinaryOperator>(function)) {
    if (!isWideInteger(op->getType())) continue;
    if (op->isShift()) {
      checkShift(*op);
    } else if (isa<llvm::OverflowingBinaryOperator>(op) && op->hasNoSignedWrap()) {
      checkSignedOverflow(*op);
    }
  }
  // The check of a product has divided too.
  for (BinaryOperator* op : instructionsOf<BinaryOperator>(function)) {
    if (isWideInteger(op->getType()) && op->isIntDivRem()) expandWideDivision(*op);
  }
}

}  // namespace druba::ir
