#include "lower/open_loops.h"

#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/Dominators.h>

#include "lower/counted_loops.h"
#include "lower/ending_calls.h"

namespace druba::ir {
namespace {

// Other calls that do not return, such as pthread_exit, are an ordinary way to end a loop.
bool reportsFailure(const BasicBlock& block) {
  return onlyFails(block) && llvm::all_of(block, [](const Instruction& instruction) {
           const auto* call = dyn_cast<CallInst>(&instruction);
           if (call == nullptr) return true;
           const StringRef name = call->getCalledOperand()->getName();
           return name.starts_with("__assert") || name.starts_with("__druba_") ||
                  llvm::is_contained({"abort", "reach_error", "__VERIFIER_error"}, name);
         });
}

class Openness {
 public:
  explicit Openness(const llvm::Loop& loop) : loop_(loop) {}

  bool isOpen() {
    SmallVector<llvm::Loop::Edge> exits;
    loop_.getExitEdges(exits);
    const auto isOpenExit = [&](const llvm::Loop::Edge& exit) {
      const auto* branch = dyn_cast<BranchInst>(exit.first->getTerminator());
      return reportsFailure(*exit.second) || (branch != nullptr && comesFromOutside(branch->getCondition()));
    };
    EndingCalls ends;
    return llvm::all_of(exits, isOpenExit) &&
           llvm::none_of(loop_.blocks(), [&](const BasicBlock* block) { return ends.occurIn(*block); });
  }

 private:
  // Whether the earlier turns of the loop have no say in it.
  bool comesFromOutside(const Value* value, unsigned depth = 6) {
    if (loop_.isLoopInvariant(value)) return true;
    if (const auto* call = dyn_cast<CallInst>(value)) return hasNoMemory(calleeOf(*call));
    if (const auto* load = dyn_cast<LoadInst>(value)) {
      const auto* variable = dyn_cast<GlobalVariable>(load->getPointerOperand());
      return variable != nullptr && !mayWrite(*variable);
    }
    return depth > 0 && isa<BinaryOperator, llvm::CastInst, llvm::CmpInst>(value) &&
           llvm::all_of(cast<Instruction>(value)->operand_values(),
                        [&](const Value* operand) { return comesFromOutside(operand, depth - 1); });
  }

  static bool hasNoMemory(const Function* callee) {
    return callee != nullptr && isLibrary(*callee) &&
           (callee->getName().starts_with("__VERIFIER_nondet_") ||
            llvm::is_contained({"rand", "random", "pthread_create", "thrd_create", "malloc", "calloc"},
                               callee->getName()));
  }

  bool mayWrite(const GlobalVariable& variable) {
    return llvm::any_of(variable.users(), [&](const llvm::User* user) {
      if (isa<LoadInst>(user)) return false;
      const auto* store = dyn_cast<StoreInst>(user);
      const bool isDirect = store != nullptr ? store->getValueOperand() != &variable
                                             : isa<llvm::AtomicRMWInst, llvm::AtomicCmpXchgInst>(user);
      return !isDirect || runsInLoop(*cast<Instruction>(user));
    });
  }

  // A function that the loop passes on, as to pthread_create, counts as called by it. One whose address is
  // stored may be called from anywhere.
  bool runsInLoop(const Instruction& instruction) {
    if (loop_.contains(&instruction)) return true;
    const Function& function = *instruction.getFunction();
    if (!seen_.insert(&function).second) return false;
    return llvm::any_of(function.uses(), [&](const llvm::Use& use) {
      const auto* call = dyn_cast<CallInst>(use.getUser());
      return call == nullptr || runsInLoop(*call);
    });
  }

  const llvm::Loop& loop_;
  llvm::DenseSet<const Function*> seen_;  // Not called from the loop, as far as is known.
};

}  // namespace

llvm::DenseMap<const BasicBlock*, LoopKind> findLoopKinds(Function& function) {
  const llvm::DominatorTree dominators(function);
  const llvm::LoopInfo loops(dominators);
  llvm::DenseMap<const BasicBlock*, LoopKind> kinds;
  for (const llvm::Loop* loop : loops.getLoopsInPreorder()) {
    const LoopKind around = kinds.lookup(loop->getHeader());
    const bool inOpen = around == LoopKind::Open || around == LoopKind::BoundedInOpen;
    const LoopKind kind = Openness(*loop).isOpen() ? LoopKind::Open
                          : inOpen                 ? LoopKind::BoundedInOpen
                                                   : LoopKind::Bounded;
    for (const BasicBlock* block : loop->blocks()) kinds[block] = kind;
  }
  return kinds;
}

}  // namespace druba::ir
