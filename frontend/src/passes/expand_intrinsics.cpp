#include <llvm/CodeGen/IntrinsicLowering.h>
#include <llvm/IR/IntrinsicsX86.h>

#include "passes/passes.h"

namespace druba::ir {
namespace {

namespace id = llvm::Intrinsic;

Value* magnitudeOf(Builder& builder, Value* value) {
  Value* negative = builder.CreateIsNeg(value);
  return builder.CreateSelect(negative, builder.CreateNeg(value), value);
}

// For factors too wide to multiply at twice their width.
Value* wideProductOverflows(Builder& builder, bool isSigned, Value* a, Value* b) {
  Value* x = isSigned ? magnitudeOf(builder, a) : a;
  Value* y = isSigned ? magnitudeOf(builder, b) : b;
  Type* type = a->getType();
  Value* limit = Constant::getAllOnesValue(type);
  if (isSigned) {
    Value* negative = builder.CreateZExt(builder.CreateIsNeg(builder.CreateXor(a, b)), type);
    limit = builder.CreateAdd(builder.CreateLShr(limit, 1), negative);
  }
  Value* divisor = builder.CreateSelect(builder.CreateIsNull(x), ConstantInt::get(type, 1), x);
  Value* tooLarge = builder.CreateICmpUGT(y, builder.CreateUDiv(limit, divisor));
  return builder.CreateAnd(builder.CreateIsNotNull(x), tooLarge);
}

Value* productOverflows(Builder& builder, bool isSigned, Value* a, Value* b, Value* product) {
  const unsigned width = a->getType()->getScalarSizeInBits();
  if (width > 64) return wideProductOverflows(builder, isSigned, a, b);
  const auto widen = [&](Value* value) {
    return builder.CreateIntCast(value, value->getType()->getWithNewBitWidth(2 * width), isSigned);
  };
  Value* wideA = widen(a);
  Value* exact = builder.CreateMul(wideA, widen(b));
  return builder.CreateICmpNE(exact, widen(product));
}

Value* funnelShift(Builder& builder, IntrinsicInst& call) {
  Type* type = call.getType();
  Value* width = ConstantInt::get(type, type->getScalarSizeInBits());
  Value* amount = builder.CreateURem(call.getArgOperand(2), width);
  Value* rest = builder.CreateURem(builder.CreateSub(width, amount), width);
  const bool left = call.getIntrinsicID() == id::fshl;
  Value* high = builder.CreateShl(call.getArgOperand(0), left ? amount : rest);
  Value* both = builder.CreateOr(high, builder.CreateLShr(call.getArgOperand(1), left ? rest : amount));
  return builder.CreateSelect(builder.CreateIsNull(amount), call.getArgOperand(left ? 0 : 1), both);
}

// Reverses the order of the groups of `group` bits.
Value* reverseGroups(Builder& builder, Value* value, unsigned group) {
  const unsigned width = value->getType()->getScalarSizeInBits();
  Value* result = Constant::getNullValue(value->getType());
  for (unsigned from = 0; from < width; from += group) {
    Value* bits = builder.CreateAnd(builder.CreateLShr(value, from), (1U << group) - 1);
    result = builder.CreateOr(result, builder.CreateShl(bits, width - group - from));
  }
  return result;
}

Type* integerOfSameSize(const Value* value) {
  return value->getType()->getWithNewType(
      Type::getIntNTy(value->getContext(), value->getType()->getScalarSizeInBits()));
}

Value* signBitOf(Type* integer) {
  return ConstantInt::get(integer, llvm::APInt::getSignMask(integer->getScalarSizeInBits()));
}

Value* withSignOf(Builder& builder, Value* value, Value* sign) {
  Type* integer = integerOfSameSize(value);
  Value* rest =
      builder.CreateAnd(builder.CreateBitCast(value, integer), builder.CreateNot(signBitOf(integer)));
  Value* bit = builder.CreateAnd(builder.CreateBitCast(sign, integer), signBitOf(integer));
  return builder.CreateBitCast(builder.CreateOr(rest, bit), value->getType());
}

Value* isOfClass(Builder& builder, Value* value, unsigned classes) {
  Type* type = value->getType();
  Value* size = withSignOf(builder, value, Constant::getNullValue(type));
  Value* negative = builder.CreateIsNeg(builder.CreateBitCast(value, integerOfSameSize(value)));
  Value* infinity = llvm::ConstantFP::getInfinity(type);
  Value* zero = Constant::getNullValue(type);
  Value* least = llvm::ConstantFP::get(
      type, llvm::APFloat::getSmallestNormalized(type->getScalarType()->getFltSemantics()));
  Value* result = Constant::getNullValue(negative->getType());
  if ((classes & llvm::fcNan) != 0) result = builder.CreateFCmpUNO(value, value);
  const auto add = [&](unsigned positives, unsigned negatives, Value* inClass) {
    if ((classes & positives) != 0) {
      result = builder.CreateOr(result, builder.CreateAnd(inClass, builder.CreateNot(negative)));
    }
    if ((classes & negatives) != 0) result = builder.CreateOr(result, builder.CreateAnd(inClass, negative));
  };
  Value* finite = builder.CreateFCmpOLT(size, infinity);
  Value* nonZero = builder.CreateFCmpOGT(size, zero);
  add(llvm::fcPosInf, llvm::fcNegInf, builder.CreateFCmpOEQ(size, infinity));
  add(llvm::fcPosNormal, llvm::fcNegNormal, builder.CreateAnd(finite, builder.CreateFCmpOGE(size, least)));
  add(llvm::fcPosSubnormal, llvm::fcNegSubnormal,
      builder.CreateAnd(nonZero, builder.CreateFCmpOLT(size, least)));
  add(llvm::fcPosZero, llvm::fcNegZero, builder.CreateFCmpOEQ(size, zero));
  return result;
}

Value* floatExtreme(Builder& builder, Value* a, Value* b, bool least) {
  Value* beats = least ? builder.CreateFCmpOLT(a, b) : builder.CreateFCmpOGT(a, b);
  return builder.CreateSelect(builder.CreateOr(beats, builder.CreateFCmpUNO(b, b)), a, b);
}

Value* saturated(Builder& builder, const llvm::SaturatingInst& call) {
  const auto [result, overflow] =
      withOverflow(builder, call.getBinaryOp(), call.isSigned(), call.getLHS(), call.getRHS());
  Type* type = call.getType();
  Value* limit =
      call.getBinaryOp() == Instruction::Add ? Constant::getAllOnesValue(type) : Constant::getNullValue(type);
  if (call.isSigned()) {  // The wrapped result has the wrong sign.
    limit = builder.CreateXor(builder.CreateAShr(result, type->getScalarSizeInBits() - 1), signBitOf(type));
  }
  return builder.CreateSelect(overflow, limit, result);
}

// Null for an intrinsic that is not of this kind.
Value* computedValue(Builder& builder, IntrinsicInst& call) {
  const auto argument = [&](unsigned index) { return call.getArgOperand(index); };
  if (const auto* checked = dyn_cast<llvm::WithOverflowInst>(&call)) {
    const auto [result, overflow] =
        withOverflow(builder, checked->getBinaryOp(), checked->isSigned(), argument(0), argument(1));
    return builder.CreateInsertValue(
        builder.CreateInsertValue(llvm::UndefValue::get(call.getType()), result, 0), overflow, 1);
  }
  if (const auto* clamped = dyn_cast<llvm::SaturatingInst>(&call)) return saturated(builder, *clamped);
  if (const auto* extreme = dyn_cast<llvm::MinMaxIntrinsic>(&call)) {
    return builder.CreateSelect(builder.CreateICmp(extreme->getPredicate(), argument(0), argument(1)),
                                argument(0), argument(1));
  }
  switch (call.getIntrinsicID()) {
    case id::expect:
    case id::expect_with_probability:
    case id::annotation:
    case id::ptr_annotation: return argument(0);
    case id::is_constant: return builder.getFalse();
    case id::objectsize:
      return cast<Constant>(argument(1))->isOneValue() ? Constant::getNullValue(call.getType())
                                                       : Constant::getAllOnesValue(call.getType());
    case id::abs: {
      // The negation of a value that is not negative cannot overflow, so this faults only where it should.
      Value* negated = builder.CreateNeg(argument(0), "", cast<Constant>(argument(1))->isOneValue());
      return builder.CreateSelect(builder.CreateIsNeg(argument(0)), negated, argument(0));
    }
    case id::fshl:
    case id::fshr: return funnelShift(builder, call);
    case id::bswap: return reverseGroups(builder, argument(0), 8);
    case id::bitreverse: return reverseGroups(builder, argument(0), 1);
    case id::ptrmask:
      return builder.CreateIntToPtr(
          builder.CreateAnd(builder.CreatePtrToInt(argument(0), argument(1)->getType()), argument(1)),
          call.getType());
    case id::fmuladd: return builder.CreateFAdd(builder.CreateFMul(argument(0), argument(1)), argument(2));
    case id::fabs: return withSignOf(builder, argument(0), Constant::getNullValue(call.getType()));
    case id::copysign: return withSignOf(builder, argument(0), argument(1));
    case id::is_fpclass:
      return isOfClass(builder, argument(0), cast<ConstantInt>(argument(1))->getZExtValue());
    case id::minnum: return floatExtreme(builder, argument(0), argument(1), true);
    case id::maxnum: return floatExtreme(builder, argument(0), argument(1), false);
    default: return nullptr;
  }
}

void expandIntrinsic(IntrinsicInst& call) {
  Builder builder(&call);
  switch (call.getIntrinsicID()) {
    case id::assume:
    case id::donothing:
    case id::experimental_noalias_scope_decl:
    case id::prefetch:
    case id::sideeffect:
    case id::var_annotation:
    case id::x86_sse2_pause: call.eraseFromParent(); break;
    case id::x86_sse2_lfence: replace(call, builder.CreateFence(llvm::AtomicOrdering::Acquire)); break;
    case id::x86_sse_sfence: replace(call, builder.CreateFence(llvm::AtomicOrdering::Release)); break;
    case id::x86_sse2_mfence:
      replace(call, builder.CreateFence(llvm::AtomicOrdering::SequentiallyConsistent));
      break;
    case id::debugtrap:
    case id::trap:
    case id::ubsantrap:
      fail(builder, Fault::Assertion, "reached a trap");
      call.eraseFromParent();
      break;
    case id::ctlz:
    case id::ctpop:
    case id::cttz:
      if (call.getType()->isIntegerTy()) {
        llvm::IntrinsicLowering(call.getModule()->getDataLayout()).LowerIntrinsicCall(&call);
      }
      break;
    default:
      if (Value* value = computedValue(builder, call)) replace(call, value);
  }
}

}  // namespace

std::pair<Value*, Value*> withOverflow(Builder& builder, Instruction::BinaryOps op, bool isSigned, Value* a,
                                       Value* b) {
  Value* result = builder.CreateBinOp(op, a, b);
  if (op == Instruction::Mul) return {result, productOverflows(builder, isSigned, a, b, result)};
  const bool sum = op == Instruction::Add;
  if (!isSigned) return {result, sum ? builder.CreateICmpULT(result, a) : builder.CreateICmpULT(a, b)};
  Value* changedSign = builder.CreateXor(result, a);
  return {result,
          builder.CreateIsNeg(builder.CreateAnd(changedSign, builder.CreateXor(sum ? result : a, b)))};
}

void expandIntrinsics(Function& function) {
  for (IntrinsicInst* call : instructionsOf<IntrinsicInst>(function)) expandIntrinsic(*call);
  for (llvm::UnaryOperator* negation : instructionsOf<llvm::UnaryOperator>(function)) {
    Builder builder(negation);
    Type* integer = integerOfSameSize(negation);
    Value* bits =
        builder.CreateXor(builder.CreateBitCast(negation->getOperand(0), integer), signBitOf(integer));
    replace(*negation, builder.CreateBitCast(bits, negation->getType()));
  }
}

}  // namespace druba::ir
