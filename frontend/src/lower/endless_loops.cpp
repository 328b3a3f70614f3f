#include "lower/endless_loops.h"

#include <llvm/Analysis/CFG.h>
#include <llvm/IR/CycleInfo.h>

#include "lower/counted_loops.h"
#include "lower/ending_calls.h"

namespace druba::ir {
namespace {

using BackEdges = SmallVector<std::pair<const BasicBlock*, const BasicBlock*>>;

BackEdges backEdgesOf(const Function& function) {
  BackEdges edges;
  if (!function.isDeclaration()) llvm::FindFunctionBackedges(function, edges);
  return edges;
}

// Where the loops start that no counter bounds.
llvm::DenseSet<const BasicBlock*> findUncountedLoops(Function& function) {
  llvm::DenseSet<const BasicBlock*> starts;
  for (const auto& [from, start] : backEdgesOf(function)) starts.insert(start);
  if (starts.empty()) return starts;
  for (const BasicBlock* start : findCountedLoops(function)) starts.erase(start);
  return starts;
}

class WaysOut {
 public:
  explicit WaysOut(Function& function) : uncounted_(findUncountedLoops(function)) {}

  bool leadOutOf(const llvm::Cycle& cycle) {
    return llvm::any_of(cycle.blocks(),
                        [&](const BasicBlock* block) {
                          return llvm::any_of(llvm::successors(block), [&](const BasicBlock* next) {
                            return !cycle.contains(next) && canBeTaken(*block, *next) && !soonFails(*next);
                          });
                        }) ||
           llvm::any_of(cycle.blocks(), [&](const BasicBlock* block) { return ends_.occurIn(*block); });
  }

 private:
  static bool canBeTaken(const BasicBlock& from, const BasicBlock& to) {
    const auto* branch = dyn_cast<BranchInst>(from.getTerminator());
    const auto* known = branch != nullptr && branch->isConditional()
                            ? dyn_cast<ConstantInt>(branch->getCondition())
                            : nullptr;
    return known == nullptr || branch->getSuccessor(known->isOne() ? 0 : 1) == &to;
  }

  // A longer way, or one that may last, is the program's further work, however that ends.
  bool soonFails(const BasicBlock& start) {
    constexpr size_t kMostBlocks = 16;
    SmallVector<const BasicBlock*> blocks{&start};
    for (size_t index = 0; index < blocks.size(); ++index) {
      const BasicBlock& block = *blocks[index];
      if (index == kMostBlocks || uncounted_.contains(&block) || isa<llvm::ReturnInst>(block.getTerminator()))
        return false;
      for (const BasicBlock* next : llvm::successors(&block)) {
        if (!llvm::is_contained(blocks, next)) blocks.push_back(next);
      }
    }
    llvm::DenseSet<const Function*> seen;
    return llvm::none_of(
        blocks, [&](const BasicBlock* block) { return ends_.occurIn(*block) || mayLast(*block, seen); });
  }

  static bool mayLast(const BasicBlock& block, llvm::DenseSet<const Function*>& seen) {
    return llvm::any_of(block, [&](const Instruction& instruction) {
      const auto* call = dyn_cast<CallInst>(&instruction);
      if (call == nullptr) return false;
      Function* callee = calleeOf(*call);
      if (callee == nullptr) return true;
      if (isLibrary(*callee) || !seen.insert(callee).second) return false;
      return !findUncountedLoops(*callee).empty() ||
             llvm::any_of(*callee, [&](const BasicBlock& inner) { return mayLast(inner, seen); });
    });
  }

  llvm::DenseSet<const BasicBlock*> uncounted_;
  EndingCalls ends_;
};

}  // namespace

// A cycle, unlike one of LLVM's loops, may have several entries.
llvm::DenseSet<const BasicBlock*> findEndlessLoops(Function& function) {
  const BackEdges backEdges = backEdgesOf(function);
  llvm::DenseSet<const BasicBlock*> endless;
  if (backEdges.empty()) return endless;
  llvm::CycleInfo cycles;
  cycles.compute(function);
  WaysOut ways(function);
  for (const auto& [from, start] : backEdges) {
    if (!ways.leadOutOf(*cycles.getSmallestCommonCycle(cycles.getCycle(from), cycles.getCycle(start))))
      endless.insert(start);
  }
  return endless;
}

}  // namespace druba::ir
