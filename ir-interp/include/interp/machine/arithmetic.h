// Arithmetic on integers and floats.
#pragma once

#include <algorithm>

#include "interp/machine/step.h"
#include "interp/state/floats.h"

namespace druba {

template <class S>
class Arithmetic {
 public:
  using Value = typename S::Value;

  explicit Arithmetic(S& step) : step_(step) {}

  Value compute(Op op, unsigned width, const Value& a, const Value& b);
  template <Op kOp>
  Flow arithmetic(const Instruction& instruction);
  Value convert(const Instruction& instruction);
  Value select(unsigned width, const Value& condition, const Value& a, const Value& b);
  Flow floating(const Instruction& instruction);
  bool truth(const Instruction& instruction, unsigned index);

 private:
  Value computeUninitialised(Op op, unsigned width, const Value& a, const Value& b);
  [[noreturn]] void overflow(const Instruction& instruction, const Value& a, const Value& b);
  void checkDivision(const Instruction& instruction, const Value& a, const Value& b);
  Value checkedShift(const Instruction& instruction, const Value& amount);

  S& step_;
};

template <class S>
[[gnu::always_inline]] inline auto Arithmetic<S>::compute(Op op, unsigned width, const Value& a,
                                                          const Value& b) -> Value {
  if ((a.undefined | b.undefined) != 0) [[unlikely]] {
    return computeUninitialised(op, width, a, b);
  }
  return step_.domain.binary(op, width, a, b);
}

template <class S>
template <Op kOp>
[[gnu::always_inline]] inline auto Arithmetic<S>::arithmetic(const Instruction& instruction) -> Flow {
  const Value a = step_.get(instruction.a);
  Value b = step_.get(instruction.b);
  if constexpr (kOp >= Op::UDiv && kOp <= Op::SRem) checkDivision(instruction, a, b);
  if constexpr (kOp >= Op::Shl && kOp <= Op::AShr) b = checkedShift(instruction, b);
  if constexpr (kOp == Op::Add || kOp == Op::Sub || kOp == Op::Mul || kOp == Op::Shl) {
    const bool isSigned = (instruction.flags & kNoSignedWrap) != 0;
    if ((a.undefined | b.undefined) == 0) {
      if (isSigned && step_.settings.checks.has(ViolationKind::Arithmetic)) {
        if (step_.domain.signedOverflow(kOp, instruction.width, a, b)) overflow(instruction, a, b);
      } else {
        step_.domain.mayWrap(kOp, instruction.width, isSigned, false, a, b);
      }
    } else if (isSigned && step_.settings.checks.has(ViolationKind::Arithmetic)) {
      step_.passUninitialised();
    }
  }
  step_.registers[instruction.dst] = compute(kOp, instruction.width, a, b);
  return Flow::Next;
}

template <class S>
inline auto Arithmetic<S>::convert(const Instruction& instruction) -> Value {
  const Value from = step_.get(instruction.a);
  Value to = step_.domain.cast(instruction.op, instruction.detail, instruction.width, from);
  to.undefined = foldCast(instruction.op, instruction.detail, instruction.width, from.undefined);
  return to;
}

template <class S>
auto Arithmetic<S>::select(unsigned width, const Value& condition, const Value& a, const Value& b) -> Value {
  if (condition.undefined != 0) return S::uninitialised(width);
  if ((a.undefined | b.undefined) != 0) return step_.decide(condition) ? a : b;
  return step_.domain.select(width, condition, a, b);
}

template <class S>
auto Arithmetic<S>::floating(const Instruction& instruction) -> Flow {
  const unsigned width = floatResultWidth(instruction);
  const auto assign = [&](auto&& half) {
    step_.registers[instruction.dst] = half(0, std::min(width, 64U));
    if (width > 64) step_.registers[instruction.dst + 1] = half(1, width - 64);
    return Flow::Next;
  };
  const auto op = static_cast<FloatOp>(instruction.detail);
  const bool toInteger = op == FloatOp::ToSigned || op == FloatOp::ToUnsigned;
  std::array<uint64_t, 4> operands{};
  bool allKnown = true;
  for (int index = 0; index < instruction.c; ++index) {
    const Value operand = step_.argument(instruction, index);
    if (operand.undefined != 0) {
      if (toInteger) step_.passUninitialised();
      return assign([](int, unsigned bits) { return S::uninitialised(bits); });
    }
    allKnown = allKnown && step_.domain.isKnown(operand);
    operands.at(index) = operand.bits;
  }
  if (!allKnown) {
    if (toInteger)
      step_.unsupported(Gap::Abstraction, "an unbounded floating-point value is converted to an integer");
    return assign([&](int, unsigned bits) { return step_.domain.anyValue(bits); });
  }
  const std::span<const uint64_t> used = std::span(operands).first(instruction.c);
  const auto result = foldFloat(instruction, used);
  if (!result) {
    if (step_.settings.checks.has(ViolationKind::Arithmetic))
      step_.fault({ViolationKind::Arithmetic, Fault::Cause::BadConversion});
    return assign([&](int, unsigned) { return S::known(convertOutOfRange(instruction, used)); });
  }
  return assign([&](int half, unsigned) { return S::known(result->at(half)); });
}

template <class S>
bool Arithmetic<S>::truth(const Instruction& instruction, unsigned index) {
  return step_.decide(compute(Op::Ne, 32, step_.argument(instruction, index), S::known(0)));
}

template <class S>
auto Arithmetic<S>::computeUninitialised(Op op, unsigned width, const Value& a, const Value& b) -> Value {
  if (!worksBitByBit(op)) return S::uninitialised(isComparison(op) ? 1 : width);
  const Word left{step_.domain.pin(a, width, 2) & ~a.undefined, a.undefined};
  const Word right{step_.domain.pin(b, width, 2) & ~b.undefined, b.undefined};
  return Value(foldUninitialised(op, width, left, right));
}

template <class S>
void Arithmetic<S>::overflow(const Instruction& instruction, const Value& a, const Value& b) {
  Fault fault{.kind = ViolationKind::Arithmetic,
              .cause = Fault::Cause::Overflow,
              .op = instruction.op,
              .width = instruction.width};
  if (step_.domain.isKnown(a) && step_.domain.isKnown(b)) fault.operands = {a.bits, b.bits};
  step_.fault(std::move(fault));
}

template <class S>
void Arithmetic<S>::checkDivision(const Instruction& instruction, const Value& a, const Value& b) {
  const unsigned width = instruction.width;
  if (b.undefined != 0) step_.uninitialisedUse(Fault::Use::Divisor);
  if (step_.decide(compute(Op::Eq, width, b, S::known(0))))
    step_.fault({ViolationKind::Arithmetic, Fault::Cause::DivisionByZero});
  const bool isSigned = instruction.op == Op::SDiv || instruction.op == Op::SRem;
  if (!isSigned || !step_.decide(compute(Op::Eq, width, b, S::known(maskOf(width))))) return;
  if (a.undefined != 0) return step_.passUninitialised();
  if (step_.decide(compute(Op::Eq, width, a, S::known(signBitOf(width))))) overflow(instruction, a, b);
}

// The amount to shift by. Where a bad one is not checked, x86 takes its low bits.
template <class S>
auto Arithmetic<S>::checkedShift(const Instruction& instruction, const Value& amount) -> Value {
  const unsigned width = instruction.width;
  if (amount.undefined != 0) {
    step_.passUninitialised();
    return amount;
  }
  if (step_.decide(compute(Op::Ule, width, amount, S::known(width - 1)))) return amount;
  if (!step_.settings.checks.has(ViolationKind::Arithmetic))
    return compute(Op::And, width, amount, S::known((width > 32 ? 63 : 31) & maskOf(width)));
  Fault fault{.kind = ViolationKind::Arithmetic,
              .cause = Fault::Cause::BadShift,
              .op = instruction.op,
              .width = instruction.width};
  if (step_.domain.isKnown(amount)) fault.operands = {0, amount.bits};
  step_.fault(std::move(fault));
}

}  // namespace druba
