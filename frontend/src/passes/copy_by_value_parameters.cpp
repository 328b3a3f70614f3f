#include "passes/passes.h"

namespace druba::ir {

void copyByValueParameters(Function& function) {
  Builder builder(&function.getEntryBlock(), function.getEntryBlock().begin());
  for (llvm::Argument& parameter : function.args()) {
    Type* type = parameter.getParamByValType();
    if (type == nullptr) continue;
    AllocaInst* copy = builder.CreateAlloca(type);
    parameter.replaceAllUsesWith(copy);
    builder.CreateMemCpy(copy, parameter.getParamAlign(), &parameter, parameter.getParamAlign(),
                         function.getParent()->getDataLayout().getTypeAllocSize(type));
  }
}

}  // namespace druba::ir
