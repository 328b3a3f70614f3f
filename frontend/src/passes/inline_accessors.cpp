#include "passes/passes.h"

namespace druba::ir {
namespace {

// The variable's address that a function returns, if it does nothing else.
Value* accessedAddress(Function& function) {
  if (!isLibrary(function) || function.size() != 1) return nullptr;
  const auto* exit = dyn_cast<llvm::ReturnInst>(function.front().getTerminator());
  Value* result = exit != nullptr ? exit->getReturnValue() : nullptr;
  if (result == nullptr) return nullptr;
  if (isa<Constant>(result)) return function.front().size() == 1 ? result : nullptr;
  return isIntrinsic(*result, llvm::Intrinsic::threadlocal_address) && function.front().size() == 2 ? result
                                                                                                    : nullptr;
}

}  // namespace

void inlineAccessors(Function& function) {
  for (CallInst* call : instructionsOf<CallInst>(function)) {
    Function* callee = call->getCalledFunction();
    Value* address = callee != nullptr ? accessedAddress(*callee) : nullptr;
    if (address == nullptr) continue;
    const auto* lookUp = dyn_cast<Instruction>(address);
    replace(*call, lookUp != nullptr ? Builder(call).Insert(lookUp->clone()) : address);
  }
}

}  // namespace druba::ir
