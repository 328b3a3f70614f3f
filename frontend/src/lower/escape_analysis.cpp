#include "lower/escape_analysis.h"

#include <llvm/ADT/SetVector.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/CFG.h>

#include "lower/call_cycles.h"
#include "lower/primitives.h"

namespace druba::ir {
namespace {

// The bits below an object's alignment say nothing about which object it is.
bool keepsOnlyAlignment(const Instruction& instruction) {
  constexpr uint64_t kAlignment = 4096;
  const auto* constant = dyn_cast<ConstantInt>(instruction.getOperand(1));
  if (constant == nullptr) return false;
  const llvm::APInt& value = constant->getValue();
  return value.ule(kAlignment) && (instruction.getOpcode() == Instruction::And || value.isPowerOf2());
}

// `end - start`, where both point into one object, says nothing about which object that is.
bool isDistanceWithinObject(const Instruction& instruction) {
  if (instruction.getOpcode() != Instruction::Sub) return false;
  SmallVector<const Value*> objects;
  for (const Value* operand : instruction.operand_values()) {
    const auto* address = dyn_cast<llvm::PtrToIntInst>(operand);
    if (address == nullptr) return false;
    llvm::getUnderlyingObjects(address->getPointerOperand(), objects);
  }
  return llvm::all_equal(objects);
}

// A stack restore ends the objects made since its token, so it spares those made before any token.
bool mayEnd(const Instruction& instruction, const AllocaInst& variable) {
  if (isIntrinsic(instruction, llvm::Intrinsic::lifetime_end)) return instruction.getOperand(1) == &variable;
  if (!isIntrinsic(instruction, llvm::Intrinsic::stackrestore)) return false;
  if (!variable.getParent()->isEntryBlock()) return true;
  const auto earlier = llvm::make_range(variable.getParent()->begin(), variable.getIterator());
  return llvm::any_of(earlier,
                      [](const Instruction& each) { return isIntrinsic(each, llvm::Intrinsic::stacksave); });
}

// Whether the variable may end between the computation of `value` and a use of it.
bool outlives(const Value& value, const AllocaInst& variable) {
  llvm::SmallPtrSet<const BasicBlock*, 16> seen;
  SmallVector<const Instruction*> pending;
  for (const llvm::Use& use : value.uses()) {
    const auto* phi = dyn_cast<PHINode>(use.getUser());
    pending.push_back(phi != nullptr ? phi->getIncomingBlock(use)->getTerminator()
                                     : cast<Instruction>(use.getUser()));
  }
  while (!pending.empty()) {
    const Instruction* later = pending.pop_back_val();
    const Instruction* earlier = later->getPrevNode();
    for (; earlier != nullptr && earlier != &value; earlier = earlier->getPrevNode()) {
      if (mayEnd(*earlier, variable)) return true;
    }
    if (earlier != nullptr) continue;
    for (const BasicBlock* block : llvm::predecessors(later->getParent())) {
      if (seen.insert(block).second) pending.push_back(block->getTerminator());
    }
  }
  return false;
}

// If so for all of them, caller and callee agree on which argument is which parameter, whatever their types.
bool takesOneRegister(const Value& value) {
  const Type* type = value.getType();
  return type->isPointerTy() ||
         (!type->isVectorTy() && !type->isAggregateType() && type->getPrimitiveSizeInBits() <= 64);
}

}  // namespace

EscapeAnalysis::EscapeAnalysis(const Module& module) {
  llvm::SetVector<const Function*> pending;
  for (const Function& function : module) {
    pending.insert(&function);
    if (isCalledThroughPointer(function)) pointerTargets_.push_back(&function);
  }
  while (!pending.empty()) {
    const Function* function = pending.pop_back_val();
    if (!updateParameters(*function)) continue;
    if (llvm::is_contained(pointerTargets_, function)) {
      for (const Function& caller : module) pending.insert(&caller);
    }
    for (const llvm::User* user : function->users()) {
      if (const auto* call = dyn_cast<CallInst>(user)) pending.insert(call->getFunction());
    }
  }
}

bool EscapeAnalysis::updateParameters(const Function& function) {
  bool changed = false;
  for (const llvm::Argument& parameter : function.args()) {
    const Fate known = parameters_.lookup(&parameter);
    Values derived;
    const Fate fate = known == Fate::Escapes ? known : follow(parameter, derived);
    if (fate <= known) continue;
    parameters_[&parameter] = fate;
    changed = true;
  }
  return changed;
}

bool EscapeAnalysis::isPrivate(const AllocaInst& variable) const {
  Values derived;
  return follow(variable, derived) == Fate::Contained &&
         llvm::none_of(derived, [&](const Value* value) { return outlives(*value, variable); });
}

bool EscapeAnalysis::isPrivate(const GlobalVariable& threadLocal) const {
  Values derived;
  return follow(threadLocal, derived) == Fate::Contained;
}

EscapeAnalysis::Fate EscapeAnalysis::follow(const Value& root, Values& derived) const {
  Fate fate = Fate::Contained;
  SmallVector<const Value*> pending{&root};
  while (!pending.empty() && fate != Fate::Escapes) {
    const Value* value = pending.pop_back_val();
    if (!derived.insert(value).second) continue;
    for (const llvm::Use& use : value->uses()) fate = std::max(fate, passOn(use, pending));
  }
  return fate;
}

EscapeAnalysis::Fate EscapeAnalysis::passOn(const llvm::Use& use, SmallVector<const Value*>& next) const {
  const auto* user = dyn_cast<Instruction>(use.getUser());
  if (user == nullptr) return Fate::Escapes;
  switch (user->getOpcode()) {
    case Instruction::Load:
    case Instruction::ICmp: return Fate::Contained;
    case Instruction::AtomicRMW:
    case Instruction::AtomicCmpXchg: return use.getOperandNo() == 0 ? Fate::Contained : Fate::Escapes;
    case Instruction::Store: {
      if (use.getOperandNo() == 1) return Fate::Contained;
      const Value* list = llvm::getUnderlyingObject(user->getOperand(1));
      if (!user->hasMetadata(kVaStartMark) || !isa<AllocaInst>(list)) return Fate::Escapes;
      next.push_back(list);
      return Fate::Contained;
    }
    case Instruction::Ret: return Fate::Returned;
    case Instruction::Call: return passToCall(use, next);
    case Instruction::And:
    case Instruction::URem:
      if (keepsOnlyAlignment(*user)) return Fate::Contained;
      [[fallthrough]];
    case Instruction::Add:
    case Instruction::BitCast:
    case Instruction::Freeze:
    case Instruction::GetElementPtr:
    case Instruction::IntToPtr:
    case Instruction::Or:
    case Instruction::PHI:
    case Instruction::PtrToInt:
    case Instruction::SDiv:
    case Instruction::Select:
    case Instruction::SExt:
    case Instruction::Sub:
    case Instruction::Trunc:
    case Instruction::Xor:
    case Instruction::ZExt:
      if (!isDistanceWithinObject(*user)) next.push_back(user);
      return Fate::Contained;
    default: return Fate::Escapes;
  }
}

EscapeAnalysis::Fate EscapeAnalysis::fateThroughPointer(const CallInst& call, unsigned index) const {
  if (calleeOf(call) != nullptr ||
      !llvm::all_of(call.args(), [](const Value* each) { return takesOneRegister(*each); }))
    return Fate::Escapes;
  Fate fate = Fate::Contained;
  for (const Function* target : pointerTargets_) {
    if (!llvm::all_of(target->args(), takesOneRegister)) return Fate::Escapes;
    if (index < target->arg_size()) fate = std::max(fate, parameters_.lookup(target->getArg(index)));
  }
  return fate;
}

EscapeAnalysis::Fate EscapeAnalysis::passToCall(const llvm::Use& use, SmallVector<const Value*>& next) const {
  const auto& call = cast<CallInst>(*use.getUser());
  const Function* callee = call.getCalledFunction();
  if (call.isInlineAsm() || !call.isArgOperand(&use)) return Fate::Escapes;
  if (call.isLifetimeStartOrEnd()) return Fate::Contained;
  if (isIntrinsic(call, llvm::Intrinsic::threadlocal_address)) {
    next.push_back(&call);
    return Fate::Contained;
  }
  if (callee != nullptr && callee->isDeclaration()) {
    const PrimitiveInfo* primitive = findPrimitive(callee->getName());
    return primitive != nullptr && !primitive->captures ? Fate::Contained : Fate::Escapes;
  }
  const unsigned index = call.getArgOperandNo(&use);
  const Fate fate =
      callee != nullptr ? parameters_.lookup(callee->getArg(index)) : fateThroughPointer(call, index);
  if (fate == Fate::Returned) next.push_back(&call);
  return fate == Fate::Escapes ? Fate::Escapes : Fate::Contained;
}

}  // namespace druba::ir
