#include <llvm/IR/DebugInfoMetadata.h>

#include "passes/passes.h"

namespace druba::ir {
namespace {

void markEvaluation(Instruction& place, const CallInst& assertion, size_t index) {
  Builder builder(&place);
  builder.SetCurrentDebugLocation(assertion.getDebugLoc());
  callRuntime(builder, kAssertionMarker, builder.getVoidTy(), {builder.getInt32(index)});
}

// Whether the branch belongs to the assertion, and not to a statement around one that can only fail. All of a
// macro has one location; in a preprocessed file, the failure is the second arm.
bool testsAssertion(const BranchInst& branch, const CallInst& failure) {
  const StringRef arm = failure.getParent()->getName();
  return branch.isConditional() && (branch.getDebugLoc() == failure.getDebugLoc() || arm.empty() ||
                                    arm.starts_with("if.else") || arm.starts_with("cond.false"));
}

// The mark goes where the assertion has held, which all ways through its condition reach.
void markSuccess(CallInst& failure, size_t index) {
  for (BasicBlock* before : llvm::predecessors(failure.getParent())) {
    auto* branch = dyn_cast<BranchInst>(before->getTerminator());
    if (branch == nullptr || !testsAssertion(*branch, failure)) continue;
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
