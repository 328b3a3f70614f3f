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

const Function* subjectOf(const CallInst& query) {
  StringRef name;
  llvm::getConstantStringInfo(query.getArgOperand(0), name);
  return query.getModule()->getFunction(name);
}

bool answerTo(const CallInst& query) {
  const Function* model = subjectOf(query);
  if (model == nullptr || !isLibrary(*model)) return false;
  if (query.arg_size() == 1) return true;
  const uint64_t position = cast<ConstantInt>(query.getArgOperand(1))->getZExtValue();
  return llvm::any_of(model->uses(), [&](const llvm::Use& use) {
    return mayPass(use, position, *cast<ConstantInt>(query.getArgOperand(2)));
  });
}

using Answers = SmallVector<std::pair<CallInst*, bool>>;

void give(const Answers& answers) {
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

// The query that the block branches on, if any.
CallInst* queryOf(BasicBlock& block) {
  const auto* branch = dyn_cast<BranchInst>(block.getTerminator());
  auto* call =
      branch != nullptr && branch->isConditional() ? dyn_cast<CallInst>(branch->getCondition()) : nullptr;
  const Function* callee = call != nullptr ? call->getCalledFunction() : nullptr;
  return callee != nullptr && (callee->getName() == kUsesQuery || callee->getName() == kMayPassQuery)
             ? call
             : nullptr;
}

// Reads as much of a lazy runtime as some roots lead to. What a query guards waits until its subject is
// reached.
class Reach {
 public:
  void add(Value* value) {
    const bool leadsOn = isa<BasicBlock>(value) || (isa<Constant>(value) && !isa<llvm::ConstantData>(value));
    if (leadsOn && reached_.insert(value).second) pending_.push_back(value);
  }

  llvm::Error close() {
    while (!pending_.empty()) {
      Value* value = pending_.pop_back_val();
      if (auto* block = dyn_cast<BasicBlock>(value)) {
        visit(*block);
      } else if (auto* function = dyn_cast<Function>(value)) {
        if (llvm::Error error = function->materialize()) return error;
        if (!function->empty()) add(&function->getEntryBlock());
        for (BasicBlock* guarded : guarded_.lookup(function)) add(guarded);
      } else {
        for (Value* operand : cast<Constant>(value)->operand_values()) add(operand);
      }
    }
    return llvm::Error::success();
  }

  Answers denials() const {
    Answers answers;
    for (CallInst* query : queries_) {
      if (!reached_.contains(subjectOf(*query))) answers.emplace_back(query, false);
    }
    return answers;
  }

 private:
  void visit(BasicBlock& block) {
    CallInst* query = queryOf(block);
    const bool waits = query != nullptr && !reached_.contains(subjectOf(*query));
    for (Instruction& instruction : block) {
      if (waits && instruction.isTerminator()) break;
      for (Value* operand : instruction.operand_values()) add(operand);
    }
    if (!waits) return;
    queries_.push_back(query);
    guarded_[subjectOf(*query)].push_back(block.getTerminator()->getSuccessor(0));
    add(block.getTerminator()->getSuccessor(1));
  }

  llvm::DenseSet<const Value*> reached_;
  SmallVector<Value*> pending_;
  SmallVector<CallInst*> queries_;
  llvm::DenseMap<const Function*, SmallVector<BasicBlock*>> guarded_;
};

}  // namespace

llvm::Error denyUnusedModels(Module& runtime, const Module& program) {
  Reach reach;
  for (const GlobalValue& value : program.global_values()) {
    GlobalValue* model = value.isDeclarationForLinker() ? runtime.getNamedValue(value.getName()) : nullptr;
    if (model != nullptr) reach.add(model);
  }
  if (llvm::Error error = reach.close()) return error;
  give(reach.denials());
  return llvm::Error::success();
}

void answerUsageQueries(Module& module) {
  Answers answers;
  for (const StringRef name : {kUsesQuery, kMayPassQuery}) {
    Function* function = module.getFunction(name);
    if (function == nullptr) continue;
    for (llvm::User* user : function->users()) {
      auto* query = dyn_cast<CallInst>(user);
      if (query != nullptr && isLibrary(*query->getFunction())) answers.emplace_back(query, answerTo(*query));
    }
  }
  give(answers);
}

}  // namespace druba::ir
