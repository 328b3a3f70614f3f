#include "lower/integers.h"

namespace druba {
namespace {

// Arithmetic on 128 bits, from operations on 64.
class WideArithmetic {
 public:
  explicit WideArithmetic(Emitter& out) : out_(out) {}

  Operands apply(Op op, const Operands& a, const Operands& b) {
    switch (op) {
      case Op::Add:
      case Op::Sub: return sum(op, a, b);
      case Op::Mul: return product(a, b);
      case Op::Shl:
      case Op::LShr:
      case Op::AShr: return shift(op, a, b[0]);
      default: return {half(op, a[0], b[0]), half(op, a[1], b[1])};
    }
  }

 private:
  Operand half(Op op, Operand a, Operand b) { return out_.binary(op, 64, a, b); }
  Operand with(Op op, Operand a, uint64_t b) {
    if (const auto known = out_.knownValue(a)) {
      if (op == Op::And) return out_.constant(*known & b);
      if (op == Op::Xor) return out_.constant(*known ^ b);
      if (op == Op::Ne) return out_.constant(*known != b ? 1 : 0);
    }
    return half(op, a, out_.constant(b));
  }

  Operands sum(Op op, const Operands& a, const Operands& b) {
    const Operand low = half(op, a[0], b[0]);
    const Operand carry = op == Op::Add ? half(Op::Ult, low, a[0]) : half(Op::Ult, a[0], b[0]);
    const Operand high = half(op, a[1], b[1]);
    return {low, half(op, high, out_.resize(carry, 1, 64))};
  }

  Operands product(const Operands& a, const Operands& b) {
    const auto low = [&](Operand value) { return with(Op::And, value, UINT32_MAX); };
    const auto high = [&](Operand value) { return with(Op::LShr, value, 32); };
    const auto addProduct = [&](Operand total, Operand x, Operand y) {
      return half(Op::Add, total, half(Op::Mul, x, y));
    };
    const Operands x{low(a[0]), high(a[0])};
    const Operands y{low(b[0]), high(b[0])};
    const Operand first = addProduct(high(half(Op::Mul, x[0], y[0])), x[1], y[0]);
    const Operand second = addProduct(low(first), x[0], y[1]);
    const Operand carried = addProduct(high(first), x[1], y[1]);
    const Operand upper = half(Op::Add, carried, high(second));
    return {half(Op::Mul, a[0], b[0]), addProduct(addProduct(upper, a[0], b[1]), a[1], b[0])};
  }

  // Bits leave one half, the source, and enter the other.
  Operands shift(Op op, const Operands& a, Operand amount) {
    const bool left = op == Op::Shl;
    const Operand source = a[left ? 0 : 1];
    const Operand within = with(Op::And, amount, 63);
    const Operand whole = with(Op::Ne, with(Op::And, amount, 64), 0);
    const Operand shifted = half(op, source, within);
    const Operand fill = op == Op::AShr ? with(Op::AShr, source, 63) : out_.constant(0);
    // In two steps, because a shift by 64 is a fault.
    const Op back = left ? Op::LShr : Op::Shl;
    const Operand rest = with(Op::Xor, within, 63);
    const Operand crossing = half(back, with(back, source, 1), rest);
    const Operand entered = half(Op::Or, half(left ? Op::Shl : Op::LShr, a[left ? 1 : 0], within), crossing);
    const Operand newSource = out_.select(64, whole, fill, shifted);
    const Operand newOther = out_.select(64, whole, shifted, entered);
    return left ? Operands{newSource, newOther} : Operands{newOther, newSource};
  }

  Emitter& out_;
};

}  // namespace

Operands emitArithmetic(Emitter& out, Op op, unsigned width, const Operands& a, const Operands& b,
                        uint8_t flags) {
  if (width <= 64) return {out.binary(op, width, a[0], b[0], flags)};
  const Operands fullA = emitResize(out, a, width, kMaxIntegerWidth, op == Op::AShr);
  const Operands fullB = emitResize(out, b, width, kMaxIntegerWidth, false);
  return emitResize(out, WideArithmetic(out).apply(op, fullA, fullB), kMaxIntegerWidth, width, false);
}

Operand emitComparison(Emitter& out, Op op, unsigned width, const Operands& a, const Operands& b) {
  if (width <= 64) return out.binary(op, width, a[0], b[0]);
  Op lowOp = op;
  if (op == Op::Slt) lowOp = Op::Ult;
  if (op == Op::Sle) lowOp = Op::Ule;
  const Operand low = out.binary(lowOp, 64, a[0], b[0]);
  const Operand high = out.binary(op, width - 64, a[1], b[1]);
  return out.select(1, out.binary(Op::Eq, width - 64, a[1], b[1]), low, high);
}

Operands emitResize(Emitter& out, const Operands& value, unsigned from, unsigned to, bool isSigned) {
  const Operand low = out.resize(value[0], std::min(from, 64U), std::min(to, 64U), isSigned);
  if (to <= 64) return {low};
  if (from > 64) return {low, out.resize(value[1], from - 64, to - 64, isSigned)};
  if (!isSigned) return {low, out.constant(0)};
  return {low, out.resize(out.binary(Op::AShr, 64, low, out.constant(63)), 64, to - 64)};
}

}  // namespace druba
