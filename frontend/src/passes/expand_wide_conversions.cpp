// Each conversion goes through the 128-bit format, which holds every value of the others exactly.
#include <cmath>

#include "passes/passes.h"

namespace druba::ir {
namespace {

Constant* powerOfTwo(Builder& builder, int exponent) {
  return llvm::ConstantFP::get(Type::getFP128Ty(builder.getContext()), std::ldexp(1.0, exponent));
}

Value* unsignedToReal(Builder& builder, Value* value, Type* type) {
  Type* quad = Type::getFP128Ty(builder.getContext());
  Value* high = builder.CreateTrunc(builder.CreateLShr(value, 64), builder.getInt64Ty());
  Value* low = builder.CreateTrunc(value, builder.getInt64Ty());
  if (type != quad) {
    // Only 113 bits fit. Folding the last 15 into one keeps the sum exact, so that it is rounded just once.
    constexpr uint64_t kLost = 0x7fff;
    Value* sticky = builder.CreateAdd(builder.CreateAnd(low, kLost), builder.getInt64(kLost));
    Value* folded = builder.CreateAnd(builder.CreateOr(low, sticky), ~kLost);
    low = builder.CreateSelect(builder.CreateIsNull(builder.CreateLShr(high, 113 - 64)), low, folded);
  }
  Value* upper = builder.CreateFMul(builder.CreateUIToFP(high, quad), powerOfTwo(builder, 64));
  return builder.CreateFPCast(builder.CreateFAdd(upper, builder.CreateUIToFP(low, quad)), type);
}

void expandToReal(llvm::CastInst& conversion) {
  Builder builder(&conversion);
  const bool isSigned = isa<llvm::SIToFPInst>(conversion);
  Value* value = builder.CreateIntCast(conversion.getOperand(0), builder.getInt128Ty(), isSigned);
  Value* negative = isSigned ? builder.CreateIsNeg(value) : builder.getFalse();
  Value* size = unsignedToReal(builder, builder.CreateSelect(negative, builder.CreateNeg(value), value),
                               conversion.getType());
  Value* negated = builder.CreateFSub(Constant::getNullValue(size->getType()), size);
  replace(conversion, builder.CreateSelect(negative, negated, size));
}

void expandToInteger(llvm::CastInst& conversion) {
  Builder builder(&conversion);
  Type* quad = Type::getFP128Ty(builder.getContext());
  const bool isSigned = isa<llvm::FPToSIInst>(conversion);
  Value* value = builder.CreateFPCast(conversion.getOperand(0), quad);
  Value* zero = Constant::getNullValue(quad);
  Value* limit =
      powerOfTwo(builder, static_cast<int>(conversion.getType()->getIntegerBitWidth()) - (isSigned ? 1 : 0));
  Value* aboveLeast = builder.CreateFCmpOGT(builder.CreateFAdd(value, isSigned ? limit : zero),
                                            llvm::ConstantFP::get(quad, -1));
  failIf(builder.CreateNot(builder.CreateAnd(aboveLeast, builder.CreateFCmpOLT(value, limit))), conversion,
         Fault::Arithmetic, "a floating-point value does not fit the integer type");

  builder.SetInsertPoint(&conversion);
  Value* negative = builder.CreateFCmpOLT(value, zero);
  Value* size = builder.CreateSelect(negative, builder.CreateFSub(zero, value), value);
  Value* high =
      builder.CreateFPToUI(builder.CreateFMul(size, powerOfTwo(builder, -64)), builder.getInt64Ty());
  Value* upper = builder.CreateFMul(builder.CreateUIToFP(high, quad), powerOfTwo(builder, 64));
  Value* low = builder.CreateFPToUI(builder.CreateFSub(size, upper), builder.getInt64Ty());
  Value* shifted = builder.CreateShl(builder.CreateZExt(high, conversion.getType()), 64);
  Value* whole = builder.CreateOr(shifted, builder.CreateZExt(low, conversion.getType()));
  replace(conversion, builder.CreateSelect(negative, builder.CreateNeg(whole), whole));
}

}  // namespace

void expandWideConversions(Function& function) {
  for (llvm::CastInst* conversion : instructionsOf<llvm::CastInst>(function)) {
    if (isa<llvm::SIToFPInst, llvm::UIToFPInst>(conversion) && isWideInteger(conversion->getSrcTy())) {
      expandToReal(*conversion);
    } else if (isa<llvm::FPToSIInst, llvm::FPToUIInst>(conversion) &&
               isWideInteger(conversion->getDestTy())) {
      expandToInteger(*conversion);
    }
  }
}

}  // namespace druba::ir
