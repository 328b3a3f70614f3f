#include "passes/passes.h"

namespace druba::ir {

void haltOnAbort(Function& function) {
  for (CallInst* call : instructionsOf<CallInst>(function)) {
    const Function* callee = calleeOf(*call);
    if (callee == nullptr || callee->getName() != "abort" || !callee->isDeclaration()) continue;
    Builder builder(call);
    callRuntime(builder, "__druba_halt", builder.getVoidTy(), {});
    if (call->use_empty()) call->eraseFromParent();
  }
}

}  // namespace druba::ir
