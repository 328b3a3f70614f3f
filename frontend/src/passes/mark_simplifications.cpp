#include <llvm/IR/Operator.h>

#include <set>

#include "frontend/simplification.h"
#include "passes/passes.h"

namespace druba::ir {
namespace {

bool usesResultOfCreation(const Instruction& instruction) {
  const auto* call = dyn_cast<CallInst>(&instruction);
  const Function* callee = call != nullptr ? calleeOf(*call) : nullptr;
  return callee != nullptr && isLibrary(*callee) && !call->use_empty() &&
         (callee->getName() == "pthread_create" || callee->getName() == "thrd_create");
}

// The arrays in unions are mostly those of the C library's opaque types.
bool hasInnerArray(const Type* type, bool isInner = false) {
  if (type->isArrayTy())
    return type->getArrayNumElements() != 0 && (isInner || hasInnerArray(type->getArrayElementType(), true));
  const auto* record = dyn_cast<llvm::StructType>(type);
  return record != nullptr && !(record->hasName() && record->getName().starts_with("union.")) &&
         llvm::any_of(record->elements(), [](const Type* member) { return hasInnerArray(member, true); });
}

bool mayUseInnerArray(const Instruction& instruction) {
  const auto* part = dyn_cast<llvm::GetElementPtrInst>(&instruction);
  if (part != nullptr && hasInnerArray(part->getSourceElementType())) return true;
  return llvm::any_of(instruction.operand_values(), [](const Value* operand) {
    const auto* whole = isa<Constant>(operand) && operand->getType()->isPointerTy()
                            ? dyn_cast<GlobalVariable>(operand->stripInBoundsOffsets())
                            : nullptr;
    return whole != nullptr && !isLibrary(*whole) && hasInnerArray(whole->getValueType());
  });
}

bool ordersAddresses(const llvm::ICmpInst& comparison) {
  return comparison.isRelational() && llvm::all_of(comparison.operand_values(), [](const Value* value) {
           return value->getType()->isPointerTy() ||
                  (isa<llvm::PtrToIntOperator>(value) && value->getType()->isIntegerTy() &&
                   !isWideInteger(value->getType()));
         });
}

}  // namespace

void meet(Builder& builder, Simplification simplification) {
  callRuntime(builder, "__druba_simplified", builder.getVoidTy(),
              {builder.getInt32(static_cast<uint32_t>(simplification))});
}

// Most are marked once, at the function's entry, to keep the marks out of its loops.
void markSimplifications(Function& function) {
  std::set<Simplification> found;
  for (Instruction* instruction : instructionsOf(function)) {
    if (usesResultOfCreation(*instruction)) found.insert(Simplification::THREAD_CREATION);
    if (isa<StoreInst>(instruction) && instruction->hasMetadata(llvm::LLVMContext::MD_nontemporal))
      found.insert(Simplification::NONTEMPORAL);
    if (mayUseInnerArray(*instruction)) found.insert(Simplification::FIELD_BOUNDS);
    if (auto* comparison = dyn_cast<llvm::ICmpInst>(instruction);
        comparison != nullptr && ordersAddresses(*comparison)) {
      Builder builder(comparison);
      callRuntime(builder, "__druba_orders_addresses", builder.getVoidTy(),
                  {comparison->getOperand(0), comparison->getOperand(1)});
    }
  }
  Builder builder(&*function.getEntryBlock().getFirstInsertionPt());
  for (const Simplification simplification : found) meet(builder, simplification);
}

}  // namespace druba::ir
