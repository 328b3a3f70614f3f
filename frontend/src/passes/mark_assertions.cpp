#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/DebugInfoMetadata.h>

#include "passes/passes.h"

namespace druba::ir {
namespace {

void markEvaluation(Instruction& place, const CallInst& assertion, size_t index) {
  Builder builder(&place);
  builder.SetCurrentDebugLocation(assertion.getDebugLoc());
  callRuntime(builder, kAssertionMarker, builder.getVoidTy(), {builder.getInt32(index)});
}

// Such as assert(0) or assert(!"why"). A branch before one is that of a statement around it.
bool canOnlyFail(const CallInst& failure) {
  StringRef text;
  if (failure.arg_empty() || !failure.getArgOperand(0)->getType()->isPointerTy() ||
      !llvm::getConstantStringInfo(failure.getArgOperand(0), text)) {
    return false;
  }
  text = text.split("&&").first.trim("() ");
  return text == "0" || text == "false" || text.starts_with("!\"");
}

// The mark goes where the assertion has held, which all ways through its condition reach.
void markSuccess(CallInst& failure, size_t index) {
  for (BasicBlock* before : llvm::predecessors(failure.getParent())) {
    auto* branch = dyn_cast<BranchInst>(before->getTerminator());
    if (branch == nullptr || !branch->isConditional()) continue;
    // All of a macro has one location.
    if (canOnlyFail(failure) && branch->getDebugLoc() != failure.getDebugLoc()) continue;
    BasicBlock* success = branch->getSuccessor(branch->getSuccessor(0) == failure.getParent() ? 1 : 0);
    markEvaluation(*success->getFirstInsertionPt(), failure, index);
  }
}

}  // namespace

void markAssertions(Function& function, std::vector<const llvm::DILocation*>& places) {
  for (CallInst* call : instructionsOf<CallInst>(function)) {
    const Function* callee = calleeOf(*call);
    if (callee == nullptr || !call->getDebugLoc()) continue;
    const StringRef name = callee->getName();
    if (name == "__assert_fail" || name == "__assert" || name == "__assert_perror_fail") {
      markSuccess(*call, places.size());
    } else if (name == "__VERIFIER_assert" || name == "assert") {
      markEvaluation(*call, *call, places.size());
    } else {
      continue;
    }
    places.push_back(call->getDebugLoc().get());
  }
}

}  // namespace druba::ir
