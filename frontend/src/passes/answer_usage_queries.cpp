#include <llvm/ADT/SetVector.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/Local.h>

#include "passes/passes.h"

namespace druba::ir {
namespace {

// What runtime/usage.h calls. The first argument is the name of a model.
constexpr StringRef kUsesQuery = "__druba_program_uses";
constexpr StringRef kMayPassQuery = "__druba_program_may_pass";

bool mayPass(const llvm::Use& use, uint64_t position, const ConstantInt& value) {
  const auto* call = dyn_cast<CallInst>(use.getUser());
  if (call == nullptr || !call->isCallee(&use) || position >= call->arg_size()) return true;
  const auto* argument = dyn_cast<ConstantInt>(call->getArgOperand(position));
  return argument == nullptr || argument->getType() != value.getType() || argument == &value;
}

bool answerTo(const CallInst& query) {
  StringRef name;
  llvm::getConstantStringInfo(query.getArgOperand(0), name);
  const Function* model = query.getModule()->getFunction(name);
  if (model == nullptr || !isLibrary(*model)) return false;
  if (query.arg_size() == 1) return true;
  const uint64_t position = cast<ConstantInt>(query.getArgOperand(1))->getZExtValue();
  return llvm::any_of(model->uses(), [&](const llvm::Use& use) {
    return mayPass(use, position, *cast<ConstantInt>(query.getArgOperand(2)));
  });
}

}  // namespace

void answerUsageQueries(Module& module) {
  SmallVector<std::pair<CallInst*, bool>> answers;
  for (const StringRef name : {kUsesQuery, kMayPassQuery}) {
    Function* function = module.getFunction(name);
    if (function == nullptr) continue;
    for (llvm::User* user : function->users()) {
      auto* query = dyn_cast<CallInst>(user);
      if (query != nullptr && isLibrary(*query->getFunction())) answers.emplace_back(query, answerTo(*query));
    }
  }
  llvm::SetVector<Function*> changed;
  for (const auto& [query, answer] : answers) {
    changed.insert(query->getFunction());
    replace(*query, ConstantInt::getBool(query->getType(), answer));
  }
  for (Function* function : changed) {
    for (BasicBlock& block : *function) llvm::ConstantFoldTerminator(&block);
    llvm::EliminateUnreachableBlocks(*function);
  }
}

}  // namespace druba::ir
