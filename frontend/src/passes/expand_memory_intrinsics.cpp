#include <llvm/Analysis/ValueTracking.h>

#include "passes/passes.h"

namespace druba::ir {
namespace {

constexpr uint64_t kMaxInlinePieces = 8;

uint64_t alignmentOf(const llvm::MemIntrinsic& call) {
  llvm::Align align = std::min(call.getDestAlign().valueOrOne(), llvm::Align(8));
  if (const auto* transfer = dyn_cast<llvm::MemTransferInst>(&call)) {
    align = std::min(align, transfer->getSourceAlign().valueOrOne());
  }
  return align.value();
}

// The size of the accesses. They should match the fields; where the type tells nothing, ints are kept whole.
uint64_t pieceSize(const llvm::MemIntrinsic& call, uint64_t length) {
  return std::max<uint64_t>(alignmentOf(call), length % 4 == 0 ? 4 : 1);
}

bool areDistinctVariables(const Value* a, const Value* b) {
  a = llvm::getUnderlyingObject(a);
  b = llvm::getUnderlyingObject(b);
  return a != b && isa<AllocaInst, GlobalVariable>(a) && isa<AllocaInst, GlobalVariable>(b);
}

// Equal addresses are allowed, because a struct may be assigned to itself.
void checkOverlap(llvm::MemCpyInst& copy, uint64_t length) {
  if (length <= alignmentOf(copy) || areDistinctVariables(copy.getRawDest(), copy.getRawSource())) return;
  Builder builder(&copy);
  Type* size = builder.getIntPtrTy(copy.getModule()->getDataLayout());
  Value* to = builder.CreatePtrToInt(copy.getRawDest(), size);
  Value* distance = builder.CreateSub(to, builder.CreatePtrToInt(copy.getRawSource(), size));
  Value* near = builder.CreateICmpULT(builder.CreateAdd(distance, ConstantInt::get(size, length - 1)),
                                      ConstantInt::get(size, 2 * length - 1));
  complainIf(builder.CreateAnd(near, builder.CreateIsNotNull(distance)), copy, Fault::Memory,
             "copy between overlapping ranges");
}

void expandInline(llvm::MemIntrinsic& call, uint64_t length) {
  if (auto* copy = dyn_cast<llvm::MemCpyInst>(&call)) checkOverlap(*copy, length);
  Builder builder(&call);
  const auto at = [&](Value* base, uint64_t offset) {
    return offset == 0 ? base : builder.CreateConstGEP1_64(builder.getInt8Ty(), base, offset);
  };
  SmallVector<std::pair<uint64_t, Value*>> pending;
  const auto storePending = [&] {
    for (const auto& [offset, value] : pending)
      builder.CreateStore(value, at(call.getRawDest(), offset), call.isVolatile());
    pending.clear();
  };
  for (uint64_t offset = 0, size = pieceSize(call, length); offset < length; offset += size) {
    size = std::min(size, llvm::bit_floor(length - offset));
    Type* type = builder.getIntNTy(size * 8);
    if (const auto* transfer = dyn_cast<llvm::MemTransferInst>(&call)) {
      pending.emplace_back(offset,
                           builder.CreateLoad(type, at(transfer->getRawSource(), offset), call.isVolatile()));
    } else {
      const llvm::APInt& byte = cast<ConstantInt>(cast<llvm::MemSetInst>(call).getValue())->getValue();
      pending.emplace_back(offset, builder.getInt(llvm::APInt::getSplat(size * 8, byte)));
    }
    if (!isa<llvm::MemMoveInst>(call)) storePending();  // A move reads everything first.
  }
  storePending();
}

void expandToCall(llvm::MemIntrinsic& call) {
  Builder builder(&call);
  Type* size = builder.getIntPtrTy(call.getModule()->getDataLayout());
  const auto* fill = dyn_cast<llvm::MemSetInst>(&call);
  const StringRef transfer = isa<llvm::MemMoveInst>(call) ? "__druba_move" : "__druba_copy";
  Value* source = fill != nullptr ? builder.CreateZExt(fill->getValue(), builder.getInt32Ty())
                                  : cast<llvm::MemTransferInst>(call).getRawSource();
  callRuntime(builder, fill != nullptr ? "__druba_fill" : transfer, builder.getVoidTy(),
              {call.getRawDest(), source, builder.CreateZExtOrTrunc(call.getLength(), size),
               ConstantInt::get(size, alignmentOf(call))});
}

}  // namespace

void expandMemoryIntrinsics(Function& function) {
  for (llvm::MemIntrinsic* call : instructionsOf<llvm::MemIntrinsic>(function)) {
    const auto* length = dyn_cast<ConstantInt>(call->getLength());
    const auto* fill = dyn_cast<llvm::MemSetInst>(call);
    if (length != nullptr &&
        length->getZExtValue() <= kMaxInlinePieces * pieceSize(*call, length->getZExtValue()) &&
        (fill == nullptr || isa<ConstantInt>(fill->getValue()))) {
      expandInline(*call, length->getZExtValue());
    } else {
      expandToCall(*call);
    }
    call->eraseFromParent();
  }
}

}  // namespace druba::ir
