#include "lower/endless_loops.h"

#include <llvm/ADT/DepthFirstIterator.h>
#include <llvm/Analysis/CFG.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/Dominators.h>

namespace druba::ir {
namespace {

class WaysOut {
 public:
  bool leadsOut(const llvm::Loop& loop) {
    SmallVector<llvm::Loop::Edge> exits;
    loop.getExitEdges(exits);
    return llvm::any_of(loop.blocks(), [&](const BasicBlock* block) { return callsAnEnd(*block); }) ||
           llvm::any_of(exits, [&](const llvm::Loop::Edge& exit) {
             return canBeTaken(*exit.first, *exit.second) && !mustFail(*exit.second);
           });
  }

  // For a cycle with several entries, which is no Loop.
  bool canEndFrom(const BasicBlock& start) {
    return llvm::any_of(llvm::depth_first(&start), [&](const BasicBlock* block) {
      return isa<llvm::ReturnInst>(block->getTerminator()) || callsAnEnd(*block);
    });
  }

 private:
  static bool canBeTaken(const BasicBlock& from, const BasicBlock& to) {
    const auto* branch = dyn_cast<BranchInst>(from.getTerminator());
    const auto* known = branch != nullptr && branch->isConditional()
                            ? dyn_cast<ConstantInt>(branch->getCondition())
                            : nullptr;
    return known == nullptr || branch->getSuccessor(known->isOne() ? 0 : 1) == &to;
  }

  bool mustFail(const BasicBlock& block, unsigned depth = 8) {
    if (depth == 0 || callsAnEnd(block) || isa<llvm::ReturnInst>(block.getTerminator())) return false;
    return llvm::all_of(llvm::successors(&block),
                        [&](const BasicBlock* next) { return mustFail(*next, depth - 1); });
  }

  bool callsAnEnd(const BasicBlock& block) {
    return llvm::any_of(block, [&](const Instruction& instruction) {
      const auto* call = dyn_cast<CallInst>(&instruction);
      const Function* callee = call != nullptr ? calleeOf(*call) : nullptr;
      if (callee == nullptr) return false;
      const StringRef name = callee->getName();
      if (llvm::is_contained({"exit", "_exit", "_Exit", "quick_exit"}, name)) {
        const auto* status = call->arg_empty() ? nullptr : dyn_cast<ConstantInt>(call->getArgOperand(0));
        return status == nullptr || status->isZero();
      }
      if (name == "pthread_exit" || name == "thrd_exit" || name.contains("longjmp")) return true;
      return !callee->isDeclaration() && !isLibrary(*callee) && mayEnd(*callee);
    });
  }

  bool mayEnd(const Function& function) {
    if (const auto [known, isNew] = mayEnd_.try_emplace(&function, false); !isNew) return known->second;
    const bool ends = llvm::any_of(function, [&](const BasicBlock& block) { return callsAnEnd(block); });
    return mayEnd_[&function] = ends;
  }

  llvm::DenseMap<const Function*, bool> mayEnd_;
};

}  // namespace

llvm::DenseSet<const BasicBlock*> findEndlessLoops(Function& function) {
  SmallVector<std::pair<const BasicBlock*, const BasicBlock*>> backEdges;
  llvm::FindFunctionBackedges(function, backEdges);
  llvm::DenseSet<const BasicBlock*> endless;
  if (backEdges.empty()) return endless;
  const llvm::DominatorTree dominators(function);
  const llvm::LoopInfo loops(dominators);
  WaysOut ways;
  for (const auto& [from, start] : backEdges) {
    const bool isNatural = dominators.dominates(start, from);
    if (isNatural ? !ways.leadsOut(*loops.getLoopFor(start)) : !ways.canEndFrom(*start))
      endless.insert(start);
  }
  return endless;
}

}  // namespace druba::ir
