#include "interp/state/words.h"

namespace druba {

std::string signedOperationText(Op op, unsigned width, uint64_t a, uint64_t b) {
  const char* sign = " / ";  // A remainder overflows if the quotient does.
  switch (op) {
    case Op::Add: sign = " + "; break;
    case Op::Sub: sign = " - "; break;
    case Op::Mul: sign = " * "; break;
    case Op::Shl: sign = " << "; break;
    default: break;
  }
  return std::to_string(asSigned(a, width)) + sign + std::to_string(asSigned(b, width));
}

Word foldUninitialised(Op op, unsigned width, Word a, Word b) {
  const uint64_t mask = maskOf(width);
  const uint64_t either = (a.undefined | b.undefined) & mask;
  uint64_t undefined = mask;
  switch (op) {
    case Op::And: undefined = either & (a.bits | a.undefined) & (b.bits | b.undefined); break;
    case Op::Or: undefined = either & ~a.bits & ~b.bits; break;
    case Op::Xor: undefined = either; break;
    case Op::Shl:
    case Op::LShr:
    case Op::AShr:
      if (b.undefined == 0) undefined = foldBinary(op, width, a.undefined & mask, b.bits);
      break;
    case Op::Eq:
    case Op::Ne: return ((a.bits ^ b.bits) & ~either) != 0 ? Word{op == Op::Ne ? 1U : 0U} : Word{0, 1};
    default: break;
  }
  return {foldBinary(op, width, a.bits, b.bits) & ~undefined, undefined};
}

}  // namespace druba
