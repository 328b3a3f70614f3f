// The machine's arithmetic on integers and floats.
#pragma once

#include <algorithm>

#include "interp/machine/floats.h"
#include "interp/machine/troubles.h"

namespace druba {

template <ValueDomain D>
[[gnu::always_inline]] inline auto Machine<D>::compute(Op op, unsigned width, const Value& a, const Value& b)
    -> Value {
  if ((a.undefined | b.undefined) != 0) [[unlikely]] {
    return computeUninitialised(op, width, a, b);
  }
  return domain_.binary(op, width, a, b);
}

template <ValueDomain D>
auto Machine<D>::computeUninitialised(Op op, unsigned width, const Value& a, const Value& b) -> Value {
  if (!worksBitByBit(op)) return uninitialised(isComparison(op) ? 1 : width);
  const Word left{domain_.pin(a, width, 2) & ~a.undefined, a.undefined};
  const Word right{domain_.pin(b, width, 2) & ~b.undefined, b.undefined};
  return Value(foldUninitialised(op, width, left, right));
}

template <ValueDomain D>
template <Op kOp>
[[gnu::always_inline]] inline auto Machine<D>::arithmetic(const Instruction& instruction) -> Flow {
  const Value a = get(instruction.a);
  Value b = get(instruction.b);
  if constexpr (kOp >= Op::UDiv && kOp <= Op::SRem) checkDivision(instruction, a, b);
  if constexpr (kOp >= Op::Shl && kOp <= Op::AShr) b = checkedShift(instruction, b);
  if constexpr (kOp == Op::Add || kOp == Op::Sub || kOp == Op::Mul || kOp == Op::Shl) {
    const bool isSigned = (instruction.flags & kNoSignedWrap) != 0;
    if ((a.undefined | b.undefined) == 0) {
      if (isSigned && rules_.checks.has(ViolationKind::Arithmetic)) {
        if (domain_.signedOverflow(kOp, instruction.width, a, b)) overflow(instruction, a, b);
      } else {
        domain_.mayWrap(kOp, instruction.width, isSigned, false, a, b);
      }
    } else if (isSigned && rules_.checks.has(ViolationKind::Arithmetic)) {
      passUninitialised();
    }
  }
  registers_[instruction.dst] = compute(kOp, instruction.width, a, b);
  return Flow::Next;
}

template <ValueDomain D>
void Machine<D>::overflow(const Instruction& instruction, const Value& a, const Value& b) {
  std::string message = "signed integer overflow";
  if (domain_.isKnown(a) && domain_.isKnown(b)) {
    message += ": " + signedOperationText(instruction.op, instruction.width, a.bits, b.bits) +
               " does not fit in " + std::to_string(instruction.width) + " bits";
  }
  fault(ViolationKind::Arithmetic, std::move(message));
}

template <ValueDomain D>
void Machine<D>::checkDivision(const Instruction& instruction, const Value& a, const Value& b) {
  const unsigned width = instruction.width;
  if (b.undefined != 0) uninitialisedUse("a divisor");
  if (decide(compute(Op::Eq, width, b, known(0)))) fault(ViolationKind::Arithmetic, "division by zero");
  const bool isSigned = instruction.op == Op::SDiv || instruction.op == Op::SRem;
  if (!isSigned || !decide(compute(Op::Eq, width, b, known(maskOf(width))))) return;
  if (a.undefined != 0) return passUninitialised();
  if (decide(compute(Op::Eq, width, a, known(signBitOf(width))))) overflow(instruction, a, b);
}

// The amount to shift by. Where a bad one is not checked, x86 takes its low bits.
template <ValueDomain D>
auto Machine<D>::checkedShift(const Instruction& instruction, const Value& amount) -> Value {
  const unsigned width = instruction.width;
  if (amount.undefined != 0) {
    passUninitialised();
    return amount;
  }
  if (decide(compute(Op::Ule, width, amount, known(width - 1)))) return amount;
  if (!rules_.checks.has(ViolationKind::Arithmetic))
    return compute(Op::And, width, amount, known((width > 32 ? 63 : 31) & maskOf(width)));
  const std::string by = domain_.isKnown(amount) ? std::to_string(asSigned(amount.bits, width))
                                                 : "a negative amount or by its width or more";
  fault(ViolationKind::Arithmetic, "shift of a " + std::to_string(width) + "-bit value by " + by);
}

template <ValueDomain D>
inline auto Machine<D>::convert(const Instruction& instruction) -> Value {
  const Value from = get(instruction.a);
  Value to = domain_.cast(instruction.op, instruction.detail, instruction.width, from);
  to.undefined = foldCast(instruction.op, instruction.detail, instruction.width, from.undefined);
  return to;
}

template <ValueDomain D>
auto Machine<D>::select(unsigned width, const Value& condition, const Value& a, const Value& b) -> Value {
  if (condition.undefined != 0) return uninitialised(width);
  if ((a.undefined | b.undefined) != 0) return decide(condition) ? a : b;
  return domain_.select(width, condition, a, b);
}

template <ValueDomain D>
auto Machine<D>::floating(const Instruction& instruction) -> Flow {
  const unsigned width = floatResultWidth(instruction);
  const auto assign = [&](auto&& half) {
    registers_[instruction.dst] = half(0, std::min(width, 64U));
    if (width > 64) registers_[instruction.dst + 1] = half(1, width - 64);
    return Flow::Next;
  };
  const auto op = static_cast<FloatOp>(instruction.detail);
  const bool toInteger = op == FloatOp::ToSigned || op == FloatOp::ToUnsigned;
  std::array<uint64_t, 4> operands{};
  bool allKnown = true;
  for (int index = 0; index < instruction.c; ++index) {
    const Value operand = argument(instruction, index);
    if (operand.undefined != 0) {
      if (toInteger) passUninitialised();
      return assign([](int, unsigned bits) { return uninitialised(bits); });
    }
    allKnown = allKnown && domain_.isKnown(operand);
    operands.at(index) = operand.bits;
  }
  if (!allKnown) {
    if (toInteger)
      unsupported(Gap::Abstraction, "an unbounded floating-point value is converted to an integer");
    return assign([&](int, unsigned bits) { return domain_.anyValue(bits); });
  }
  const std::span<const uint64_t> used = std::span(operands).first(instruction.c);
  const auto result = foldFloat(instruction, used);
  if (!result) {
    if (rules_.checks.has(ViolationKind::Arithmetic))
      fault(ViolationKind::Arithmetic, "a floating-point value does not fit the integer type");
    return assign([&](int, unsigned) { return known(convertOutOfRange(instruction, used)); });
  }
  return assign([&](int half, unsigned) { return known(result->at(half)); });
}

template <ValueDomain D>
inline bool Machine<D>::decide(const Value& condition) {
  if (condition.undefined != 0) uninitialisedUse("a branch");
  return domain_.decide(condition);
}

template <ValueDomain D>
inline uint64_t Machine<D>::pin(const Value& value, unsigned width, const char* role, uint64_t likelyLimit) {
  if (value.undefined != 0) uninitialisedUse(role);
  return domain_.pin(value, width, likelyLimit);
}

}  // namespace druba
