#include <llvm/IR/DebugInfo.h>
#include <llvm/IR/GetElementPtrTypeIterator.h>

#include "lower/function_lowering.h"

namespace druba {
namespace {

MemoryOrder orderOf(llvm::AtomicOrdering ordering) {
  switch (ordering) {
    case llvm::AtomicOrdering::NotAtomic: return MemoryOrder::NotAtomic;
    case llvm::AtomicOrdering::Acquire: return MemoryOrder::Acquire;
    case llvm::AtomicOrdering::Release: return MemoryOrder::Release;
    case llvm::AtomicOrdering::AcquireRelease: return MemoryOrder::AcquireRelease;
    case llvm::AtomicOrdering::SequentiallyConsistent: return MemoryOrder::SeqCst;
    default: return MemoryOrder::Relaxed;
  }
}

// The library uses `volatile` only to keep its own compiler from dropping an access.
uint8_t volatileFlag(const llvm::Instruction& access) {
  return access.isVolatile() && !ir::isLibrary(*access.getFunction()) ? kVolatile : 0;
}

uint8_t storedWidth(const Piece& piece) { return llvm::alignTo(piece.width, 8); }

// The elements of such a vector are packed more tightly than its pieces say.
bool isBitVector(const llvm::Type* type) {
  return type->isVectorTy() && type->getScalarType()->isIntegerTy() && type->getScalarSizeInBits() % 8 != 0;
}

RmwOp updateOp(llvm::AtomicRMWInst::BinOp op) {
  switch (op) {
    case llvm::AtomicRMWInst::Add: return RmwOp::Add;
    case llvm::AtomicRMWInst::Sub: return RmwOp::Sub;
    case llvm::AtomicRMWInst::And: return RmwOp::And;
    case llvm::AtomicRMWInst::Nand: return RmwOp::Nand;
    case llvm::AtomicRMWInst::Or: return RmwOp::Or;
    case llvm::AtomicRMWInst::Xor: return RmwOp::Xor;
    case llvm::AtomicRMWInst::Max: return RmwOp::SMax;
    case llvm::AtomicRMWInst::Min: return RmwOp::SMin;
    case llvm::AtomicRMWInst::UMax: return RmwOp::UMax;
    case llvm::AtomicRMWInst::UMin: return RmwOp::UMin;
    default: return RmwOp::Exchange;  // expandAtomics has removed the others.
  }
}

}  // namespace

Operands FunctionLowering::lowerAddress(const llvm::GetElementPtrInst& address) {
  if (address.getType()->isVectorTy()) return refuse("a vector of addresses");
  Operand result = scalarOf(address.getPointerOperand());
  uint64_t offset = 0;
  for (auto step = llvm::gep_type_begin(address); step != llvm::gep_type_end(address); ++step) {
    const Operand index = scalarOf(step.getOperand());
    const unsigned width = std::min(64U, widthOf(step.getOperand()->getType()));
    const std::optional<uint64_t> known = out_.knownValue(index);
    if (llvm::StructType* record = step.getStructTypeOrNull()) {
      offset += layout_.getStructLayout(record)->getElementOffset(known.value_or(0));
    } else if (const uint64_t stride = step.getSequentialElementStride(layout_); known) {
      offset += llvm::SignExtend64(*known, width) * stride;
    } else {
      result = out_.emit({.op = Op::PtrAdd,
                          .width = static_cast<uint8_t>(width),
                          .a = result,
                          .b = index,
                          .c = out_.constant(stride)},
                         1)
                   .front();
    }
  }
  return {out_.addOffset(result, pointerBits_, offset)};
}

Operands FunctionLowering::lowerAlloca(const llvm::AllocaInst& variable) {
  const uint64_t each = layout_.getTypeAllocSize(variable.getAllocatedType());
  const llvm::Value* count = variable.getArraySize();
  Operand size = out_.resize(scalarOf(count), std::min(64U, widthOf(count->getType())), 64);
  if (const auto known = out_.knownValue(size)) {
    size = out_.constant(llvm::SaturatingMultiply(*known, each));
  } else if (each > 1) {
    // A product that wraps must not pass for a small size.
    const Operand fits = out_.binary(Op::Ule, 64, size, out_.constant(UINT64_MAX / each));
    size =
        out_.select(64, fits, out_.binary(Op::Mul, 64, size, out_.constant(each)), out_.constant(UINT64_MAX));
  }

  const auto declarations = llvm::findDVRDeclares(const_cast<llvm::AllocaInst*>(&variable));
  const llvm::DILocalVariable* source = declarations.empty() ? nullptr : declarations.front()->getVariable();
  if (source != nullptr) locate(declarations.front()->getDebugLoc());
  return out_.emit({.op = Op::Alloca,
                    .width = static_cast<uint8_t>(pointerBits_),
                    .flags = context_.escapes.isPrivate(variable) ? uint8_t{kPrivate} : uint8_t{0},
                    .a = size,
                    .c = static_cast<Operand>(context_.names.variable(source, id_))},
                   1);
}

Operands FunctionLowering::lowerLoad(const llvm::LoadInst& load) {
  if (isBitVector(load.getType())) return refuse("a vector of bits in memory");
  const Operand base = scalarOf(load.getPointerOperand());
  Operands result;
  for (const Piece& piece : pieces(load.getType())) {
    const Instruction access{.op = Op::Load,
                             .width = storedWidth(piece),
                             .flags = volatileFlag(load),
                             .order = orderOf(load.getOrdering()),
                             .a = out_.addOffset(base, pointerBits_, piece.offset)};
    result.push_back(out_.resize(out_.emit(access, 1).front(), access.width, piece.width));
  }
  return result;
}

Operands FunctionLowering::lowerStore(const llvm::StoreInst& store) {
  llvm::Type* type = store.getValueOperand()->getType();
  if (isBitVector(type)) return refuse("a vector of bits in memory");
  const Operand base = scalarOf(store.getPointerOperand());
  for (const auto [piece, value] : llvm::zip(pieces(type), valueOf(store.getValueOperand()))) {
    out_.emit({.op = Op::Store,
               .width = storedWidth(piece),
               .flags = volatileFlag(store),
               .order = orderOf(store.getOrdering()),
               .a = out_.addOffset(base, pointerBits_, piece.offset),
               .b = out_.resize(value, piece.width, storedWidth(piece))},
              0);
  }
  return {};
}

Operands FunctionLowering::lowerUpdate(const llvm::AtomicRMWInst& update) {
  uint8_t flags = volatileFlag(update);
  if (update.hasMetadata(ir::kSignedMark)) flags |= kSigned;
  if (update.hasMetadata(ir::kUnsignedMark)) flags |= kUnsigned;
  return out_.emit({.op = Op::Rmw,
                    .width = static_cast<uint8_t>(widthOf(update.getType())),
                    .detail = static_cast<uint8_t>(updateOp(update.getOperation())),
                    .flags = flags,
                    .order = orderOf(update.getOrdering()),
                    .a = scalarOf(update.getPointerOperand()),
                    .b = scalarOf(update.getValOperand())},
                   1);
}

Operands FunctionLowering::lowerExchange(const llvm::AtomicCmpXchgInst& exchange) {
  uint8_t flags = volatileFlag(exchange);
  if (exchange.isWeak()) flags |= kWeak;
  return out_.emit({.op = Op::CmpXchg,
                    .width = static_cast<uint8_t>(widthOf(exchange.getNewValOperand()->getType())),
                    .flags = flags,
                    .order = orderOf(exchange.getSuccessOrdering()),
                    .failureOrder = orderOf(exchange.getFailureOrdering()),
                    .a = scalarOf(exchange.getPointerOperand()),
                    .b = scalarOf(exchange.getCompareOperand()),
                    .c = scalarOf(exchange.getNewValOperand())},
                   2);
}

Operands FunctionLowering::lowerFence(const llvm::FenceInst& fence) {
  if (fence.getSyncScopeID() == llvm::SyncScope::SingleThread) return {};
  return out_.emit({.op = Op::Fence, .order = orderOf(fence.getOrdering())}, 0);
}

}  // namespace druba
