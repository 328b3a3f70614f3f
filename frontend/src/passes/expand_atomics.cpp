#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/LowerAtomic.h>

#include "passes/passes.h"

namespace druba::ir {
namespace {

void clearMembers(Type* type, uint64_t offset, const llvm::DataLayout& layout, llvm::APInt& bits) {
  if (auto* record = dyn_cast<llvm::StructType>(type)) {
    for (const auto [index, member] : llvm::enumerate(record->elements())) {
      clearMembers(member, offset + layout.getStructLayout(record)->getElementOffsetInBits(index), layout,
                   bits);
    }
  } else {
    const uint64_t end = offset + layout.getTypeStoreSizeInBits(type);
    bits &= ~llvm::APInt::getBitsSet(bits.getBitWidth(), offset, end);
  }
}

// The bits between and after the members, if it exchanges structs. Only an operand's source tells their type.
std::optional<llvm::APInt> paddingOf(const llvm::AtomicCmpXchgInst& exchange) {
  const llvm::DataLayout& layout = exchange.getModule()->getDataLayout();
  for (const Value* operand : {exchange.getNewValOperand(), exchange.getCompareOperand()}) {
    const auto* load = dyn_cast<LoadInst>(operand);
    const auto* source = load != nullptr ? dyn_cast<AllocaInst>(load->getPointerOperand()) : nullptr;
    if (source == nullptr || !source->getAllocatedType()->isStructTy()) continue;
    if (!operand->getType()->isIntegerTy(layout.getTypeAllocSizeInBits(source->getAllocatedType()))) continue;
    llvm::APInt padding = llvm::APInt::getAllOnes(operand->getType()->getIntegerBitWidth());
    // Clang rounds the size of an _Atomic up with an array, in a struct of no name.
    auto* record = cast<llvm::StructType>(source->getAllocatedType());
    const bool isRounded =
        record->isLiteral() && record->getNumElements() == 2 && record->getElementType(1)->isArrayTy();
    clearMembers(isRounded ? record->getElementType(0) : record, 0, layout, padding);
    if (!padding.isZero()) return padding;
  }
  return std::nullopt;
}

// Padding is seldom initialised, and then it is taken to match, as it does in a copy of the object.
Value* areEqual(Builder& builder, Value* a, Value* b, const std::optional<llvm::APInt>& padding) {
  if (!padding) return builder.CreateICmpEQ(a, b);
  meet(builder, Simplification::PADDING);
  Value* difference = builder.CreateXor(a, b);
  Value* inPadding = builder.CreateAnd(difference, *padding);
  Value* same = builder.CreateIsNull(inPadding);
  for (unsigned low = 0; low < padding->getBitWidth(); low += 64) {
    Value* word = builder.CreateZExtOrTrunc(builder.CreateLShr(inPadding, low), builder.getInt64Ty());
    Value* defined = callRuntime(builder, "__druba_defined", builder.getInt32Ty(), {word});
    same = builder.CreateSelect(builder.CreateIsNull(defined), builder.getTrue(), same);
  }
  return builder.CreateAnd(builder.CreateIsNull(builder.CreateAnd(difference, ~*padding)), same);
}

void makePlain(llvm::AtomicCmpXchgInst& exchange) {
  Builder builder(&exchange);
  Value* address = exchange.getPointerOperand();
  Value* old = builder.CreateLoad(exchange.getNewValOperand()->getType(), address);
  Value* done = areEqual(builder, old, exchange.getCompareOperand(), paddingOf(exchange));
  if (exchange.isWeak()) {
    done = builder.CreateAnd(
        done, builder.CreateIsNull(callRuntime(builder, "__druba_spurious", builder.getInt32Ty(), {})));
  }
  // A failure only reads, so it cannot race with a plain read.
  Builder(llvm::SplitBlockAndInsertIfThen(done, &exchange, /*Unreachable=*/false))
      .CreateStore(exchange.getNewValOperand(), address);
  builder.SetInsertPoint(&exchange);
  Value* result = builder.CreateInsertValue(llvm::UndefValue::get(exchange.getType()), old, 0);
  replace(exchange, builder.CreateInsertValue(result, done, 1));
}

bool needsSection(const Instruction& access) {
  const auto isWide = [](const Type* type) { return type->getPrimitiveSizeInBits() > 64; };
  if (const auto* update = dyn_cast<llvm::AtomicRMWInst>(&access)) {
    return isWide(update->getType()) || update->getOperation() > llvm::AtomicRMWInst::UMin;
  }
  if (const auto* exchange = dyn_cast<llvm::AtomicCmpXchgInst>(&access)) {
    return isWide(exchange->getNewValOperand()->getType()) || paddingOf(*exchange);
  }
  return access.isAtomic() && isWide(access.getAccessType());
}

// Tells a weak memory model what the section stands for.
void declareAccess(Builder& builder, const Instruction& access, Value* address) {
  enum : uint8_t { Loads, Stores, Updates, ComparesAndSwaps } kind = Loads;  // As enum druba_access.
  llvm::AtomicOrdering order{};
  std::optional<llvm::AtomicOrdering> failure;
  if (const auto* load = dyn_cast<LoadInst>(&access)) {
    order = load->getOrdering();
  } else if (const auto* store = dyn_cast<StoreInst>(&access)) {
    std::tie(kind, order) = std::pair(Stores, store->getOrdering());
  } else if (const auto* update = dyn_cast<llvm::AtomicRMWInst>(&access)) {
    std::tie(kind, order) = std::pair(Updates, update->getOrdering());
  } else {
    const auto& exchange = cast<llvm::AtomicCmpXchgInst>(access);
    std::tie(kind, order) = std::pair(ComparesAndSwaps, exchange.getSuccessOrdering());
    failure = exchange.getFailureOrdering();
  }
  const llvm::DataLayout& layout = access.getModule()->getDataLayout();
  const auto number = [&](llvm::AtomicOrdering each) {
    return builder.getInt32(static_cast<unsigned>(llvm::toCABI(each)));
  };
  callRuntime(builder, "__druba_ordered", builder.getVoidTy(),
              {address,
               ConstantInt::get(builder.getIntPtrTy(layout), layout.getTypeStoreSize(access.getAccessType())),
               builder.getInt32(kind), number(order), number(failure.value_or(order))});
}

}  // namespace

void expandAtomics(Function& function) {
  for (Instruction* access : instructionsOf(function)) {
    if (isa<llvm::FenceInst>(access) || !needsSection(*access)) continue;
    Builder builder(access);
    Value* address = access->getOperand(isa<StoreInst>(access) ? 1 : 0);
    callRuntime(builder, "__druba_sync_begin", builder.getVoidTy(), {address});
    declareAccess(builder, *access, address);
    Instruction* begin = access->getPrevNode();
    builder.SetInsertPoint(access->getParent(), std::next(access->getIterator()));
    callRuntime(builder, "__druba_sync_end", builder.getVoidTy(), {});
    std::optional<llvm::AtomicOrdering> ordering;
    if (auto* update = dyn_cast<llvm::AtomicRMWInst>(access)) {
      ordering = update->getOrdering();
      llvm::lowerAtomicRMWInst(update);
    } else if (auto* exchange = dyn_cast<llvm::AtomicCmpXchgInst>(access)) {
      ordering = exchange->getFailureOrdering();
      makePlain(*exchange);
    }
    // For the verdict, which says whether an order was weaker than seq_cst.
    if (ordering) cast<LoadInst>(begin->getNextNode())->setAtomic(*ordering);
  }
}

}  // namespace druba::ir
