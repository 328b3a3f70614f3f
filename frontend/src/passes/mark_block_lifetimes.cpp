#include <llvm/IR/CFG.h>
#include <llvm/IR/DebugInfo.h>
#include <llvm/IR/Dominators.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

#include "passes/passes.h"

namespace druba::ir {
namespace {

// An object's life in terms of the debug information: from `start` for as long as control stays in `block`.
struct Life {
  Instruction* start = nullptr;
  const llvm::DILexicalBlock* block = nullptr;

  bool contains(const llvm::DIScope* scope) const {
    while (scope != nullptr && scope != block) scope = scope->getScope();
    return scope != nullptr;
  }

  // What has no place is taken to be inside, which can only lengthen the life. So are the clean-ups of the
  // block's variables, which Clang places outside.
  bool isOverAt(Instruction& instruction) const {
    const llvm::DILocation* place = instruction.getDebugLoc();
    if (place == nullptr || place->getLine() == 0 || contains(place->getScope())) return false;
    return llvm::none_of(instruction.operand_values(), [&](Value* operand) {
      return isa<AllocaInst>(operand) &&
             llvm::any_of(llvm::findDVRDeclares(operand), [&](const auto* declaration) {
               return contains(declaration->getVariable()->getScope());
             });
    });
  }
};

Life lifeOf(AllocaInst& object) {
  const auto from = [](Instruction* start, const llvm::DILocalScope* scope) {
    return Life{start, dyn_cast<llvm::DILexicalBlock>(scope->getNonLexicalBlockFileScope())};
  };
  if (const auto declarations = llvm::findDVRDeclares(&object); !declarations.empty()) {
    return from(declarations.front()->getMarker()->MarkedInstr,
                declarations.front()->getVariable()->getScope());
  }
  if (!object.getName().starts_with(".compoundliteral")) return {};
  // The oldest use is the last in the list.
  auto* first = cast<Instruction>(*std::next(object.user_begin(), object.getNumUses() - 1));
  return first->getDebugLoc() ? from(first, first->getDebugLoc()->getScope()) : Life{};
}

// Where a life ends: inside a basic block, or between two.
struct Ends {
  SmallVector<Instruction*> before;
  SmallVector<std::pair<BasicBlock*, BasicBlock*>> edges;
};

// None if the life goes on in code that is also reached without it.
std::optional<Ends> findEnds(const Life& life, const llvm::DominatorTree& dominators) {
  Ends ends;
  llvm::SmallPtrSet<BasicBlock*, 8> seen;
  for (SmallVector<Instruction*> pending{life.start}; !pending.empty();) {
    Instruction* next = pending.pop_back_val();
    while (!next->isTerminator() && !life.isOverAt(*next)) next = next->getNextNode();
    if (!next->isTerminator() || isa<llvm::ReturnInst>(next)) {
      ends.before.push_back(next);
      continue;
    }
    for (BasicBlock* target : llvm::successors(next)) {
      if (isa<llvm::UnreachableInst>(target->front())) continue;
      if (life.isOverAt(*next) || life.isOverAt(*target->getFirstNonPHI())) {
        if (!isa<BranchInst>(next) || llvm::count(llvm::successors(next), target) > 1) return std::nullopt;
        ends.edges.emplace_back(next->getParent(), target);
      } else if (!dominators.properlyDominates(life.start->getParent(), target)) {
        return std::nullopt;
      } else if (seen.insert(target).second) {
        pending.push_back(target->getFirstNonPHI());
      }
    }
  }
  return ends;
}

void markLife(AllocaInst& object, llvm::DominatorTree& dominators) {
  const auto isMarker = [](const llvm::User* user) {
    return cast<Instruction>(user)->isLifetimeStartOrEnd();
  };
  if (!object.isStaticAlloca() || object.use_empty() || llvm::any_of(object.users(), isMarker)) return;
  const Life life = lifeOf(object);
  const auto isLate = [&](llvm::User* user) { return life.isOverAt(*cast<Instruction>(user)); };
  if (life.block == nullptr || isPromotable(object) || llvm::any_of(object.users(), isLate)) return;
  const std::optional<Ends> ends = findEnds(life, dominators);
  if (!ends) return;
  Builder(life.start).CreateLifetimeStart(&object);
  for (Instruction* place : ends->before) Builder(place).CreateLifetimeEnd(&object);
  for (const auto& [from, to] : ends->edges) {
    Builder builder(llvm::SplitBlockPredecessors(to, from, "", &dominators)->getTerminator());
    builder.SetCurrentDebugLocation(from->getTerminator()->getDebugLoc());
    builder.CreateLifetimeEnd(&object);
  }
}

}  // namespace

void markBlockLifetimes(Function& function) {
  llvm::DominatorTree dominators(function);
  for (AllocaInst* object : instructionsOf<AllocaInst>(function)) markLife(*object, dominators);
}

}  // namespace druba::ir
