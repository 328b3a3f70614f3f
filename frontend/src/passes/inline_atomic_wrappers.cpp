// A wrapper is a function that only applies an atomic operation to whatever cell it is given, such as
// `load_acquire(p)`. Its caller chooses the order, by an argument or by the name, so the caller's line is the
// one to show and to edit.
//
// LLVM's inliner also folds what it copies, and so could drop a fault. This one only copies.
#include <llvm/ADT/SetVector.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/ADT/StringSet.h>
#include <llvm/IR/DebugInfo.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/Cloning.h>
#include <llvm/Transforms/Utils/Local.h>

#include "passes/passes.h"
#include "predicate_mark.h"

namespace druba::ir {
namespace {

constexpr unsigned kLargestWrapper = 200;
constexpr unsigned kDeepestWrapping = 6;

bool saysAtomic(StringRef name) { return name.contains_insensitive("atomic"); }

llvm::AtomicOrdering orderingOf(const Instruction& atomic) {
  if (const auto* load = dyn_cast<LoadInst>(&atomic)) return load->getOrdering();
  if (const auto* store = dyn_cast<StoreInst>(&atomic)) return store->getOrdering();
  if (const auto* update = dyn_cast<llvm::AtomicRMWInst>(&atomic)) return update->getOrdering();
  if (const auto* fence = dyn_cast<llvm::FenceInst>(&atomic)) return fence->getOrdering();
  return cast<llvm::AtomicCmpXchgInst>(atomic).getSuccessOrdering();
}

// A lock is acquired and released too, whatever its orders are.
bool saysOrder(StringRef name, llvm::AtomicOrdering order) {
  using enum llvm::AtomicOrdering;
  const auto says = [&](StringRef word, StringRef shorter) {
    return llvm::any_of(llvm::split(name, '_'),
                        [&](StringRef each) { return each == word || each == shorter; });
  };
  if (name.contains("lock")) return false;
  if (order == SequentiallyConsistent) return says("cst", "sc");
  if (order == Monotonic) return says("relaxed", "rlx");
  return order == Release ? says("release", "rel") : says("acquire", "acq");
}

// A struct counts if it only boxes an atomic, as in many libraries. A lock with one member does not.
bool pointsToBareCell(const llvm::Argument& parameter) {
  const llvm::DISubprogram* function = parameter.getParent()->getSubprogram();
  if (function == nullptr || function->getType() == nullptr) return false;
  const llvm::DITypeRefArray types = function->getType()->getTypeArray();
  if (parameter.getArgNo() + 1 >= types.size()) return false;
  const llvm::DIType* type = types[parameter.getArgNo() + 1];
  bool isNamedAtomic = false;
  while (const auto* derived = llvm::dyn_cast_or_null<llvm::DIDerivedType>(type)) {
    isNamedAtomic = isNamedAtomic || saysAtomic(derived->getName());
    type = derived->getBaseType();
  }
  const auto* record = llvm::dyn_cast_or_null<llvm::DICompositeType>(type);
  return record == nullptr ||
         ((isNamedAtomic || saysAtomic(record->getName())) && record->getElements().size() == 1);
}

bool actsOnGivenCell(const Instruction& access) {
  if (isa<llvm::FenceInst>(access)) return true;
  const Value* address = access.getOperand(isa<StoreInst>(access) ? 1 : 0);
  const auto* parameter = dyn_cast<llvm::Argument>(address->stripPointerCasts());
  return parameter != nullptr && pointsToBareCell(*parameter);
}

bool isWrapper(Function& function) {
  if (isLibrary(function) || function.isVarArg() || function.getInstructionCount() > kLargestWrapper)
    return false;
  SmallVector<const Instruction*> atomics;
  bool switchesOnParameter = false;
  bool keepsToGivenCells = true;
  bool calls = false;
  for (const Instruction& each : llvm::instructions(function)) {
    if (isa<AllocaInst, llvm::UnreachableInst, llvm::IndirectBrInst, llvm::CallBrInst>(each)) return false;
    if (const auto* call = dyn_cast<CallInst>(&each)) {
      if (calleeOf(*call) == &function) return false;
      calls = true;
    } else if (each.mayReadOrWriteMemory()) {
      keepsToGivenCells = keepsToGivenCells && actsOnGivenCell(each);
      if (each.isAtomic()) atomics.push_back(&each);
    }
    switchesOnParameter =
        switchesOnParameter || (isa<llvm::SwitchInst>(each) && isa<llvm::Argument>(each.getOperand(0)));
  }
  if (atomics.empty()) return false;
  const Instruction& first = *atomics.front();
  // Clang makes an order that is no constant a switch over all orders.
  const auto isTwin = [&](const Instruction* other) { return other->getDebugLoc() == first.getDebugLoc(); };
  if (switchesOnParameter && atomics.size() > 1 && llvm::all_of(atomics, isTwin)) return true;
  if (!keepsToGivenCells) return false;
  if (saysAtomic(function.getName())) return true;
  return atomics.size() == 1 && !calls && llvm::none_of(first.operand_values(), llvm::IsaPred<Constant>) &&
         saysOrder(function.getName(), orderingOf(first));
}

void copyInPlaceOf(CallInst& call, Function& wrapper) {
  BasicBlock* before = call.getParent();
  BasicBlock* after = before->splitBasicBlock(&call);
  llvm::ValueToValueMapTy values;
  for (llvm::Argument& parameter : wrapper.args())
    values[&parameter] = call.getArgOperand(parameter.getArgNo());
  SmallVector<BasicBlock*> blocks;
  for (BasicBlock& block : wrapper) {
    blocks.push_back(llvm::CloneBasicBlock(&block, values));
    blocks.back()->insertInto(before->getParent(), after);
    values[&block] = blocks.back();
    for (Instruction& copy : *blocks.back()) {
      copy.dropDbgRecords();
      copy.setDebugLoc(call.getDebugLoc());
    }
  }
  llvm::remapInstructionsInBlocks(blocks, values);
  before->getTerminator()->setSuccessor(0, blocks.front());

  PHINode* result = call.use_empty() ? nullptr : PHINode::Create(call.getType(), 1, "", after->begin());
  for (BasicBlock* block : blocks) {
    if (auto* exit = dyn_cast<llvm::ReturnInst>(block->getTerminator())) {
      if (result != nullptr) result->addIncoming(exit->getReturnValue(), block);
      Builder(exit).CreateBr(after);
      exit->eraseFromParent();
    }
  }
  if (result != nullptr) call.replaceAllUsesWith(result);
  call.eraseFromParent();
  for (BasicBlock* block : blocks) {
    if (isa<llvm::SwitchInst>(block->getTerminator()) &&
        isa<ConstantInt>(block->getTerminator()->getOperand(0)))
      llvm::ConstantFoldTerminator(block);
  }
}

}  // namespace

void inlineAtomicWrappers(Module& module) {
  llvm::StringSet<> observed;
  for (const Function& function : module) {
    if (const std::optional<PredicateMark> predicate = predicateMarkOf(function)) {
      for (const PredicateMark::Local& local : predicate->parameters) observed.insert(local.function);
    }
  }
  llvm::SetVector<Function*> changed;
  for (Function& function : module) changed.insert(&function);
  for (unsigned depth = 0; depth < kDeepestWrapping; ++depth) {
    for (Function* wrapper : changed.takeVector()) {
      if (observed.contains(wrapper->getName()) || !isWrapper(*wrapper)) continue;
      for (llvm::User* user :
           llvm::SmallSetVector<llvm::User*, 8>(wrapper->user_begin(), wrapper->user_end())) {
        auto* call = dyn_cast<CallInst>(user);
        if (call == nullptr || call->getCalledFunction() != wrapper || isLibrary(*call->getFunction()))
          continue;
        changed.insert(call->getFunction());
        copyInPlaceOf(*call, *wrapper);
      }
    }
    for (Function* caller : changed)
      llvm::EliminateUnreachableBlocks(*caller, nullptr, /*KeepOneInputPHIs=*/true);
  }
}

}  // namespace druba::ir
