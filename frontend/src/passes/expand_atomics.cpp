#include <llvm/Transforms/Utils/LowerAtomic.h>

#include "passes/passes.h"

namespace druba::ir {
namespace {

bool needsSection(const Instruction& access) {
  const auto isWide = [](const Type* type) { return type->getPrimitiveSizeInBits() > 64; };
  if (const auto* update = dyn_cast<llvm::AtomicRMWInst>(&access)) {
    return isWide(update->getType()) || update->getOperation() > llvm::AtomicRMWInst::UMin;
  }
  if (const auto* exchange = dyn_cast<llvm::AtomicCmpXchgInst>(&access)) {
    return isWide(exchange->getNewValOperand()->getType());
  }
  return access.isAtomic() && isWide(access.getAccessType());
}

void makePlain(Instruction& access) {
  if (auto* update = dyn_cast<llvm::AtomicRMWInst>(&access)) {
    llvm::lowerAtomicRMWInst(update);
  } else if (auto* exchange = dyn_cast<llvm::AtomicCmpXchgInst>(&access)) {
    if (exchange->isWeak()) {
      // A spurious failure stores the old value again, and reports it with "not exchanged".
      Builder builder(exchange);
      Value* address = exchange->getPointerOperand();
      Value* old = builder.CreateLoad(exchange->getNewValOperand()->getType(), address);
      Value* spurious = callRuntime(builder, "__druba_spurious", builder.getInt32Ty(), {});
      Value* done = builder.CreateAnd(builder.CreateICmpEQ(old, exchange->getCompareOperand()),
                                      builder.CreateIsNull(spurious));
      builder.CreateStore(builder.CreateSelect(done, exchange->getNewValOperand(), old), address);
      Value* result = builder.CreateInsertValue(llvm::UndefValue::get(exchange->getType()), old, 0);
      replace(*exchange, builder.CreateInsertValue(result, done, 1));
    } else {
      llvm::lowerAtomicCmpXchgInst(exchange);
    }
  }
}

}  // namespace

void expandAtomics(Function& function) {
  for (Instruction* access : instructionsOf(function)) {
    if (isa<llvm::FenceInst>(access) || !needsSection(*access)) continue;
    Builder builder(access);
    Value* address = access->getOperand(isa<StoreInst>(access) ? 1 : 0);
    callRuntime(builder, "__druba_sync_begin", builder.getVoidTy(), {address});
    builder.SetInsertPoint(access->getParent(), std::next(access->getIterator()));
    callRuntime(builder, "__druba_sync_end", builder.getVoidTy(), {});
    makePlain(*access);
  }
}

}  // namespace druba::ir
