#include "interp/state/floats.h"

#include <llvm/ADT/APFloat.h>
#include <llvm/ADT/APSInt.h>

#include "interp/state/words.h"

namespace druba {
namespace {

using llvm::APFloat;
using llvm::APInt;
using Halves = std::array<uint64_t, 2>;
constexpr auto kNearest = llvm::RoundingMode::NearestTiesToEven;

const llvm::fltSemantics& formatOf(unsigned width) {
  switch (width) {
    case 16: return APFloat::IEEEhalf();
    case 32: return APFloat::IEEEsingle();
    case 64: return APFloat::IEEEdouble();
    case 80: return APFloat::x87DoubleExtended();
    default: return APFloat::IEEEquad();
  }
}

APFloat decode(unsigned width, std::span<const uint64_t> operands, size_t index) {
  const size_t words = width > 64 ? 2 : 1;
  return {formatOf(width), APInt(width, llvm::ArrayRef(operands.data() + index * words, words))};
}

Halves encode(const APInt& bits) {
  return {bits.getRawData()[0], bits.getBitWidth() > 64 ? bits.getRawData()[1] : 0};
}

uint64_t compare(const APFloat& a, const APFloat& b) {
  switch (a.compare(b)) {
    case APFloat::cmpEqual: return 1;
    case APFloat::cmpGreaterThan: return 2;
    case APFloat::cmpLessThan: return 4;
    default: return 8;
  }
}

std::optional<Halves> toInteger(const APFloat& value, unsigned width, bool isSigned) {
  llvm::APSInt integer(width, !isSigned);
  bool exact = false;
  if (value.convertToInteger(integer, llvm::RoundingMode::TowardZero, &exact) == APFloat::opInvalidOp)
    return std::nullopt;
  return encode(integer);
}

}  // namespace

unsigned floatResultWidth(const Instruction& instruction) {
  switch (static_cast<FloatOp>(instruction.detail)) {
    case FloatOp::Compare: return 4;
    case FloatOp::ToSigned:
    case FloatOp::ToUnsigned: return static_cast<unsigned>(instruction.a);
    default: return instruction.width;
  }
}

std::optional<Halves> foldFloat(const Instruction& instruction, std::span<const uint64_t> operands) {
  const auto op = static_cast<FloatOp>(instruction.detail);
  const unsigned width = instruction.width;
  const auto other = static_cast<unsigned>(instruction.a);
  if (op == FloatOp::FromSigned || op == FloatOp::FromUnsigned) {
    APFloat value(formatOf(width));
    value.convertFromAPInt(APInt(64, operands[0]), op == FloatOp::FromSigned, kNearest);
    return encode(value.bitcastToAPInt());
  }
  APFloat value = decode(op == FloatOp::Convert ? other : width, operands, 0);
  const auto second = [&] { return decode(width, operands, 1); };
  bool inexact = false;
  switch (op) {
    case FloatOp::Add: value.add(second(), kNearest); break;
    case FloatOp::Sub: value.subtract(second(), kNearest); break;
    case FloatOp::Mul: value.multiply(second(), kNearest); break;
    case FloatOp::Div: value.divide(second(), kNearest); break;
    case FloatOp::Rem: value.mod(second()); break;
    case FloatOp::Compare: return Halves{compare(value, second())};
    case FloatOp::Convert: value.convert(formatOf(width), kNearest, &inexact); break;
    case FloatOp::ToSigned: return toInteger(value, other, true);
    case FloatOp::ToUnsigned: return toInteger(value, other, false);
    case FloatOp::Floor: value.roundToIntegral(llvm::RoundingMode::TowardNegative); break;
    case FloatOp::Ceil: value.roundToIntegral(llvm::RoundingMode::TowardPositive); break;
    case FloatOp::RoundToZero: value.roundToIntegral(llvm::RoundingMode::TowardZero); break;
    case FloatOp::RoundAway: value.roundToIntegral(llvm::RoundingMode::NearestTiesToAway); break;
    default: value.roundToIntegral(kNearest); break;
  }
  return encode(value.bitcastToAPInt());
}

// It converts to a signed integer of 32 or 64 bits, or gives the least such integer, and keeps the low bits.
uint64_t convertOutOfRange(const Instruction& instruction, std::span<const uint64_t> operands) {
  const auto width = static_cast<unsigned>(instruction.a);
  const bool isSigned = static_cast<FloatOp>(instruction.detail) == FloatOp::ToSigned;
  const unsigned used = width < 32 || (width == 32 && isSigned) ? 32 : 64;
  const std::optional<Halves> wide = toInteger(decode(instruction.width, operands, 0), used, true);
  return (wide ? wide->front() : signBitOf(used)) & maskOf(width);
}

}  // namespace druba
