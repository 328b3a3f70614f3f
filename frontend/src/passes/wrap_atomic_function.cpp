#include "passes/passes.h"

namespace druba::ir {

void wrapAtomicFunction(Function& function) {
  if (!function.getName().starts_with("__VERIFIER_atomic_")) return;
  Builder builder(&*function.getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
  callRuntime(builder, "__druba_atomic_begin", builder.getVoidTy(), {});
  for (llvm::ReturnInst* exit : instructionsOf<llvm::ReturnInst>(function)) {
    builder.SetInsertPoint(exit);
    callRuntime(builder, "__druba_atomic_end", builder.getVoidTy(), {});
  }
}

}  // namespace druba::ir
