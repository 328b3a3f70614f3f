#include "link/missing_models.h"

#include "lower/primitives.h"

namespace druba::ir {
namespace {

bool onlyRefuses(const Function& function) {
  const auto* call = dyn_cast<CallInst>(&function.getEntryBlock().front());
  const Function* callee = call != nullptr ? calleeOf(*call) : nullptr;
  return isLibrary(function) && !function.hasLocalLinkage() && callee != nullptr &&
         callee->getName() == "__druba_unsupported";
}

}  // namespace

std::vector<std::string> missingModelsOf(const Module& program) {
  std::vector<std::string> names;
  for (const Function& function : program) {
    if (function.use_empty() || function.isIntrinsic() || function.hasExternalWeakLinkage() ||
        findPrimitive(function.getName()) != nullptr) {
      continue;
    }
    if (function.isDeclaration() || onlyRefuses(function))
      names.push_back(GlobalValue::dropLLVMManglingEscape(function.getName()).str());
  }
  llvm::sort(names);
  return names;
}

}  // namespace druba::ir
