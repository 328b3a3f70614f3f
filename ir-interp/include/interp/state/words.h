// Integer arithmetic on words of 1 to 64 bits. Both value domains fold constants with it.
#pragma once

#include <cstdint>
#include <string>

#include "frontend/bytecode.h"

namespace druba {

constexpr uint64_t maskOf(unsigned width) { return width >= 64 ? ~uint64_t{0} : (uint64_t{1} << width) - 1; }
constexpr uint64_t signBitOf(unsigned width) { return uint64_t{1} << (width - 1); }
constexpr int64_t asSigned(uint64_t bits, unsigned width) {
  return static_cast<int64_t>(bits << (64 - width)) >> (64 - width);
}
constexpr bool isComparison(Op op) { return op >= Op::Eq && op <= Op::Sle; }

// Total: where C has undefined behaviour, the result is the one that SMT-LIB defines.
[[gnu::always_inline]] constexpr uint64_t foldBinary(Op op, unsigned width, uint64_t a, uint64_t b) {
  const uint64_t mask = maskOf(width);
  const auto left = [&] { return asSigned(a, width); };
  const auto right = [&] { return asSigned(b, width); };
  switch (op) {
    case Op::Add: return (a + b) & mask;
    case Op::Sub: return (a - b) & mask;
    case Op::Mul: return (a * b) & mask;
    case Op::UDiv: return b == 0 ? mask : a / b;
    case Op::URem: return b == 0 ? a : a % b;
    case Op::SDiv:
      if (b == 0) return left() < 0 ? 1 : mask;
      return (right() == -1 ? -a : static_cast<uint64_t>(left() / right())) & mask;
    case Op::SRem:
      if (b == 0) return a;
      return right() == -1 ? 0 : static_cast<uint64_t>(left() % right()) & mask;
    case Op::Shl: return b >= width ? 0 : (a << b) & mask;
    case Op::LShr: return b >= width ? 0 : a >> b;
    case Op::AShr: return static_cast<uint64_t>(left() >> (b >= width ? width - 1 : b)) & mask;
    case Op::And: return a & b;
    case Op::Or: return a | b;
    case Op::Xor: return a ^ b;
    case Op::Eq: return a == b;
    case Op::Ne: return a != b;
    case Op::Ult: return a < b;
    case Op::Ule: return a <= b;
    case Op::Slt: return left() < right();
    case Op::Sle: return left() <= right();
    default: return 0;
  }
}

constexpr uint64_t foldCast(Op op, unsigned from, unsigned to, uint64_t a) {
  return (op == Op::SExt ? static_cast<uint64_t>(asSigned(a, from)) : a) & maskOf(to);
}

// Whether the exact result of Add, Sub, Mul or Shl does not fit. A shift is by less than `width`.
constexpr bool overflows(Op op, unsigned width, bool isSigned, uint64_t a, uint64_t b) {
  __extension__ using Wide = __int128;
  const auto widen = [&](uint64_t bits) { return isSigned ? Wide{asSigned(bits, width)} : Wide{bits}; };
  Wide exact = 0;
  if (op == Op::Add) {
    exact = widen(a) + widen(b);
  } else if (op == Op::Sub) {
    exact = widen(a) - widen(b);
  } else if (__builtin_mul_overflow(widen(a), op == Op::Shl ? Wide{1} << (b & 63U) : widen(b), &exact)) {
    return true;
  }
  return exact != widen(static_cast<uint64_t>(exact) & maskOf(width));
}

// Such as "2147483647 + 1", for an operation that can overflow.
std::string signedOperationText(Op op, unsigned width, uint64_t a, uint64_t b);

// Whether some bits of the result can be known although bits of an operand are not.
constexpr bool worksBitByBit(Op op) { return op >= Op::Shl && op <= Op::Ne; }

// `op` on words of which at least one has uninitialised bits.
Word foldUninitialised(Op op, unsigned width, Word a, Word b);

}  // namespace druba
