#include "passes/x86/processor.h"

#include <llvm/ADT/StringSwitch.h>

namespace druba::ir::x86 {
namespace {

// The next number is that of the opposite condition.
enum Condition : uint8_t {
  kOverflow = 0,
  kBelow = 2,
  kEqual = 4,
  kBelowOrEqual = 6,
  kSign = 8,
  kLess = 12,
  kLessOrEqual = 14
};

unsigned bitsOf(const Value* integer) {
  return integer != nullptr ? integer->getType()->getIntegerBitWidth() : 0;
}

}  // namespace

std::optional<unsigned> conditionNamed(StringRef name) {
  const unsigned negation = name.consume_front("n") ? 1 : 0;
  const auto condition = llvm::StringSwitch<std::optional<unsigned>>(name)
                             .Case("o", kOverflow)
                             .Cases("b", "c", kBelow)
                             .Case("ae", kBelow + 1)
                             .Cases("e", "z", kEqual)
                             .Case("be", kBelowOrEqual)
                             .Case("a", kBelowOrEqual + 1)
                             .Case("s", kSign)
                             .Case("l", kLess)
                             .Case("ge", kLess + 1)
                             .Case("le", kLessOrEqual)
                             .Case("g", kLessOrEqual + 1)
                             .Default(std::nullopt);
  return condition ? std::optional(*condition ^ negation) : std::nullopt;
}

Value* Processor::withLowBits(Value* wide, Value* low) {
  const llvm::APInt high = llvm::APInt::getBitsSetFrom(bitsOf(wide), bitsOf(low));
  return builder_.CreateOr(builder_.CreateAnd(wide, high), builder_.CreateZExt(low, wide->getType()));
}

Value* Processor::read(RegisterPart part) {
  Contents& contents = contentsOf(part.whole);
  Type* type = builder_.getIntNTy(part.bits);
  if (bitsOf(contents.latest) >= part.bits) return builder_.CreateTrunc(contents.latest, type);
  if (bitsOf(contents.widest) < part.bits) {
    Value* unknown = builder_.CreateFreeze(llvm::UndefValue::get(type));
    contents.widest = contents.widest != nullptr ? withLowBits(unknown, contents.widest) : unknown;
  }
  return builder_.CreateTrunc(contents.widest, type);
}

// A write of 32 bits clears the upper half. A narrower one leaves the rest as it was.
void Processor::write(RegisterPart part, Value* integer) {
  Contents& contents = contentsOf(part.whole);
  contents.latest = integer;
  if (part.bits >= 32) {
    contents.widest = builder_.CreateZExt(integer, builder_.getInt64Ty());
  } else {
    contents.widest = bitsOf(contents.widest) > part.bits ? withLowBits(contents.widest, integer) : integer;
  }
}

Value* Processor::readPair(Register high, Register low, unsigned bits) {
  const auto half = [&](Register whole) {
    return builder_.CreateZExt(read({whole, bits / 2}), builder_.getIntNTy(bits));
  };
  Value* upper = builder_.CreateShl(half(high), bits / 2);
  return builder_.CreateOr(upper, half(low));
}

void Processor::writeUnless(Value* same, RegisterPart part, Value* integer) {
  Value* untouched = part.bits == 32 ? read({part.whole, 64}) : nullptr;
  write(part, integer);
  Value*& widest = contentsOf(part.whole).widest;
  if (untouched != nullptr) widest = builder_.CreateSelect(same, untouched, widest);
}

Value* Processor::holds(unsigned condition) {
  const auto combine = [&](Instruction::BinaryOps op, Value* a, Value* b) {
    return a != nullptr && b != nullptr ? builder_.CreateBinOp(op, a, b) : nullptr;
  };
  const auto less = [&] { return combine(Instruction::Xor, flags.sign, flags.overflow); };
  Value* result = nullptr;
  switch (condition & ~1U) {
    case kOverflow: result = flags.overflow; break;
    case kBelow: result = flags.carry; break;
    case kEqual: result = flags.zero; break;
    case kBelowOrEqual: result = combine(Instruction::Or, flags.carry, flags.zero); break;
    case kSign: result = flags.sign; break;
    case kLess: result = less(); break;
    case kLessOrEqual: result = combine(Instruction::Or, less(), flags.zero); break;
    default: break;
  }
  return result != nullptr && (condition & 1U) != 0 ? builder_.CreateNot(result) : result;
}

}  // namespace druba::ir::x86
