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

// A member or a row that is an array, at an index that is not a constant.
bool indexesInnerArray(const Instruction& instruction) {
  const auto* element = dyn_cast<llvm::GetElementPtrInst>(&instruction);
  if (element == nullptr || !element->getSourceElementType()->isArrayTy() ||
      element->hasAllConstantIndices() || element->getSourceElementType()->getArrayNumElements() == 0) {
    return false;
  }
  const auto* whole = dyn_cast<GlobalVariable>(element->getPointerOperand());
  return whole != nullptr ? whole->getValueType() != element->getSourceElementType()
                          : isa<llvm::GEPOperator>(element->getPointerOperand());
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
    if (indexesInnerArray(*instruction)) found.insert(Simplification::FIELD_BOUNDS);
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
