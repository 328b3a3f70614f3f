#include "lower/function_lowering.h"
#include "lower/integers.h"

namespace druba {
namespace {

using Ir = llvm::Instruction;

std::optional<Op> integerOp(unsigned opcode) {
  switch (opcode) {
    case Ir::Add: return Op::Add;
    case Ir::Sub: return Op::Sub;
    case Ir::Mul: return Op::Mul;
    case Ir::UDiv: return Op::UDiv;
    case Ir::SDiv: return Op::SDiv;
    case Ir::URem: return Op::URem;
    case Ir::SRem: return Op::SRem;
    case Ir::Shl: return Op::Shl;
    case Ir::LShr: return Op::LShr;
    case Ir::AShr: return Op::AShr;
    case Ir::And: return Op::And;
    case Ir::Or: return Op::Or;
    case Ir::Xor: return Op::Xor;
    default: return std::nullopt;
  }
}

FloatOp floatOp(unsigned opcode) {
  switch (opcode) {
    case Ir::FAdd: return FloatOp::Add;
    case Ir::FSub: return FloatOp::Sub;
    case Ir::FMul: return FloatOp::Mul;
    case Ir::FDiv: return FloatOp::Div;
    default: return FloatOp::Rem;
  }
}

Op comparisonOp(llvm::CmpInst::Predicate predicate) {
  switch (predicate) {
    case llvm::CmpInst::ICMP_EQ: return Op::Eq;
    case llvm::CmpInst::ICMP_NE: return Op::Ne;
    case llvm::CmpInst::ICMP_ULT: return Op::Ult;
    case llvm::CmpInst::ICMP_ULE: return Op::Ule;
    case llvm::CmpInst::ICMP_SLT: return Op::Slt;
    default: return Op::Sle;
  }
}

Operands slice(const Operands& operands, size_t start, size_t length) {
  return Operands(llvm::ArrayRef(operands).slice(start, length));
}

Operands joined(Operands first, const Operands& second) {
  first.append(second);
  return first;
}

unsigned elementCount(const llvm::Type* type) {
  const auto* vector = llvm::dyn_cast<llvm::FixedVectorType>(type);
  return vector != nullptr ? vector->getNumElements() : 1;
}

}  // namespace

// An operation on vectors is the same operation on each element.
Operands FunctionLowering::lowerByElement(const llvm::Instruction& instruction) {
  const unsigned count = elementCount(instruction.getType());
  Operands result;
  for (unsigned element = 0; element < count; ++element) {
    llvm::SmallVector<Operands, 3> operands;
    for (const llvm::Value* operand : instruction.operand_values()) {
      const Operands whole = valueOf(operand);
      const size_t length = whole.size() / count;
      operands.push_back(operand->getType()->isVectorTy() ? slice(whole, element * length, length) : whole);
    }
    result.append(lowerScalar(instruction, operands));
  }
  return result;
}

Operands FunctionLowering::lowerScalar(const llvm::Instruction& instruction,
                                       llvm::ArrayRef<Operands> operands) {
  llvm::Type* type = instruction.getType()->getScalarType();
  if (llvm::isa<llvm::SelectInst>(instruction)) {
    Operands result;
    for (const auto [piece, a, b] : llvm::zip(pieces(type), operands[1], operands[2])) {
      result.push_back(out_.select(piece.width, operands[0].front(), a, b));
    }
    return result;
  }
  const unsigned width = widthOf(type);
  if (width > kMaxIntegerWidth || operands[0].size() > 2) return refuse("an integer of more than 128 bits");
  if (const auto* comparison = llvm::dyn_cast<llvm::CmpInst>(&instruction)) {
    return lowerComparison(*comparison, operands[0], operands[1]);
  }
  if (const auto* conversion = llvm::dyn_cast<llvm::CastInst>(&instruction)) {
    return lowerConversion(*conversion, operands[0]);
  }
  const std::optional<Op> op = integerOp(instruction.getOpcode());
  if (!op)
    return emitFloat(floatOp(instruction.getOpcode()), type, operands[0].size(),
                     joined(operands[0], operands[1]));
  if (width > 64 && instruction.getType()->isVectorTy())
    return refuse("a vector of integers of more than 64 bits");
  const bool checked =
      llvm::isa<llvm::OverflowingBinaryOperator>(instruction) && instruction.hasNoSignedWrap();
  return emitArithmetic(out_, *op, width, operands[0], operands[1], checked ? kNoSignedWrap : 0);
}

Operands FunctionLowering::lowerComparison(const llvm::CmpInst& comparison, const Operands& a,
                                           const Operands& b) {
  llvm::Type* type = comparison.getOperand(0)->getType()->getScalarType();
  const llvm::CmpInst::Predicate predicate = comparison.getPredicate();
  if (comparison.isFPPredicate()) {
    const Operand outcome = emitFloat(FloatOp::Compare, type, 1, joined(a, b)).front();
    return {
        out_.binary(Op::Ne, 8, out_.binary(Op::And, 8, outcome, out_.constant(predicate)), out_.constant(0))};
  }
  if (llvm::ICmpInst::isGT(predicate) || llvm::ICmpInst::isGE(predicate)) {
    return {emitComparison(out_, comparisonOp(comparison.getSwappedPredicate()), widthOf(type), b, a)};
  }
  return {emitComparison(out_, comparisonOp(predicate), widthOf(type), a, b)};
}

Operands FunctionLowering::lowerConversion(const llvm::CastInst& conversion, const Operands& value) {
  llvm::Type* source = conversion.getSrcTy()->getScalarType();
  llvm::Type* target = conversion.getDestTy()->getScalarType();
  const unsigned from = widthOf(source);
  const unsigned to = widthOf(target);
  const unsigned opcode = conversion.getOpcode();
  if (opcode == Ir::FPExt || opcode == Ir::FPTrunc) {
    if (source->isBFloatTy()) return refuse("the type __bf16");
    return emitFloat(FloatOp::Convert, target, pieces(target).size(), value, from);
  }
  if (!source->isFloatingPointTy() && !target->isFloatingPointTy()) {
    return emitResize(out_, value, from, to, opcode == Ir::SExt);
  }
  if ((source->isIntegerTy() ? from : to) > 64) {
    return refuse("a conversion between floating point and an integer of more than 64 bits");
  }
  if (source->isFloatingPointTy()) {
    return emitFloat(opcode == Ir::FPToSI ? FloatOp::ToSigned : FloatOp::ToUnsigned, source, 1, value, to);
  }
  const bool isSigned = opcode == Ir::SIToFP;
  return emitFloat(isSigned ? FloatOp::FromSigned : FloatOp::FromUnsigned, target, pieces(target).size(),
                   emitResize(out_, value, from, 64, isSigned));
}

Operands FunctionLowering::emitFloat(FloatOp op, llvm::Type* format, unsigned results, Operands list,
                                     unsigned other) {
  if (format->isBFloatTy()) refuse("the type __bf16");
  return out_.emit({.op = Op::Float,
                    .width = static_cast<uint8_t>(widthOf(format)),
                    .detail = static_cast<uint8_t>(op),
                    .a = static_cast<Operand>(other)},
                   results, std::move(list));
}

// Cuts the same row of bits into other pieces.
Operands FunctionLowering::lowerBitCast(const llvm::Instruction& cast) {
  const Pieces sources = pieces(cast.getOperand(0)->getType());
  const Operands value = valueOf(cast.getOperand(0));
  Operands result;
  unsigned start = 0;
  for (const Piece& target : pieces(cast.getType())) {
    std::optional<Operand> merged;
    unsigned sourceStart = 0;
    for (const auto [source, operand] : llvm::zip(sources, value)) {
      const unsigned position = std::exchange(sourceStart, sourceStart + source.width);
      if (position >= start + target.width || sourceStart <= start) continue;
      Operand bits = operand;
      if (position < start) bits = out_.binary(Op::LShr, source.width, bits, out_.constant(start - position));
      bits = out_.resize(bits, source.width, target.width);
      if (position > start) bits = out_.binary(Op::Shl, target.width, bits, out_.constant(position - start));
      merged = merged ? out_.binary(Op::Or, target.width, *merged, bits) : bits;
    }
    result.push_back(merged.value_or(out_.constant(0)));
    start += target.width;
  }
  return result;
}

// Reads or replaces one member of an aggregate or a vector.
Operands FunctionLowering::lowerMember(const llvm::Instruction& instruction) {
  const bool inserts = llvm::isa<llvm::InsertValueInst, llvm::InsertElementInst>(instruction);
  llvm::Type* type = instruction.getOperand(0)->getType();
  size_t start = 0;
  if (type->isVectorTy()) {
    const auto index = out_.knownValue(scalarOf(instruction.getOperand(inserts ? 2 : 1)));
    if (!index || *index >= elementCount(type)) return refuse("a vector element at a variable index");
    type = type->getScalarType();
    start = *index * pieces(type).size();
  } else {
    for (const unsigned index : inserts ? llvm::cast<llvm::InsertValueInst>(instruction).getIndices()
                                        : llvm::cast<llvm::ExtractValueInst>(instruction).getIndices()) {
      for (unsigned earlier = 0; earlier < index; ++earlier) {
        start += pieces(llvm::ExtractValueInst::getIndexedType(type, earlier)).size();
      }
      type = llvm::ExtractValueInst::getIndexedType(type, index);
    }
  }
  Operands whole = valueOf(instruction.getOperand(0));
  if (!inserts) return slice(whole, start, pieces(type).size());
  llvm::copy(valueOf(instruction.getOperand(1)), whole.begin() + start);
  return whole;
}

Operands FunctionLowering::lowerShuffle(const llvm::ShuffleVectorInst& shuffle) {
  const Operands first = valueOf(shuffle.getOperand(0));
  const Operands both = joined(first, valueOf(shuffle.getOperand(1)));
  const Operands unset = uninitialised(shuffle.getType()->getScalarType());
  Operands result;
  for (const int index : shuffle.getShuffleMask()) {
    result.append(index < 0 ? unset : slice(both, index * unset.size(), unset.size()));
  }
  return result;
}

}  // namespace druba
