#include "passes/passes.h"

namespace druba::ir {
namespace {

// Whether it is a model of setjmp.
bool savesFrame(const Function* callee) {
  const Function* primitive =
      callee != nullptr ? callee->getParent()->getFunction("__druba_save_frame") : nullptr;
  return primitive != nullptr && llvm::any_of(primitive->users(), [&](const llvm::User* user) {
           const auto* call = dyn_cast<CallInst>(user);
           return call != nullptr && call->getFunction() == callee;
         });
}

}  // namespace

// A jump can then rebuild the frame's registers, since only the addresses of its variables are live.
bool pinLocalsForJumps(Function& function) {
  const std::vector<CallInst*> calls = instructionsOf<CallInst>(function);
  if (llvm::none_of(calls, [](const CallInst* call) { return savesFrame(calleeOf(*call)); })) return false;
  for (CallInst* call : calls) {
    if (call->isLifetimeStartOrEnd()) call->eraseFromParent();
  }
  return true;
}

}  // namespace druba::ir
