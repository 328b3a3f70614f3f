#include "lower/escape_analysis.h"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/CFG.h>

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

// Whether some path from `point` uses the value before it is computed again.
bool isLiveAfter(const Value& value, const Instruction& point) {
  llvm::SmallPtrSet<const BasicBlock*, 16> seen;
  SmallVector<const Instruction*> pending{&point};
  while (!pending.empty()) {
    const Instruction* next = pending.pop_back_val();
    const BasicBlock* block = next->getParent();
    for (; next != nullptr && next != &value; next = next->getNextNode()) {
      if (next != &point && !isa<PHINode>(next) && llvm::is_contained(next->operand_values(), &value))
        return true;
    }
    if (next != nullptr) continue;
    for (const BasicBlock* successor : llvm::successors(block)) {
      for (const PHINode& phi : successor->phis()) {
        if (phi.getIncomingValueForBlock(block) == &value) return true;
      }
      if (seen.insert(successor).second) pending.push_back(&successor->front());
    }
  }
  return false;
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

}  // namespace

EscapeAnalysis::EscapeAnalysis(const Module& module) {
  for (bool changed = true; changed;) {
    changed = false;
    for (const Function& function : llvm::reverse(module)) {
      for (const llvm::Argument& parameter : function.args()) {
        if (parameters_.lookup(&parameter) == Fate::Escapes) continue;
        Values derived;
        const Fate fate = follow(parameter, derived);
        if (fate <= parameters_.lookup(&parameter)) continue;
        parameters_[&parameter] = fate;
        changed = true;
      }
    }
  }
}

bool EscapeAnalysis::isPrivate(const AllocaInst& variable) const {
  Values derived;
  if (follow(variable, derived) != Fate::Contained) return false;
  for (const Instruction& instruction : llvm::instructions(*variable.getFunction())) {
    if (!mayEnd(instruction, variable)) continue;
    if (llvm::any_of(derived, [&](const Value* value) { return isLiveAfter(*value, instruction); }))
      return false;
  }
  return true;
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

EscapeAnalysis::Fate EscapeAnalysis::passToCall(const llvm::Use& use, SmallVector<const Value*>& next) const {
  const auto& call = cast<CallInst>(*use.getUser());
  const Function* callee = call.getCalledFunction();
  if (callee == nullptr || !call.isArgOperand(&use)) return Fate::Escapes;
  if (call.isLifetimeStartOrEnd()) return Fate::Contained;
  if (isIntrinsic(call, llvm::Intrinsic::threadlocal_address)) {
    next.push_back(&call);
    return Fate::Contained;
  }
  if (callee->isDeclaration()) {
    const PrimitiveInfo* primitive = findPrimitive(callee->getName());
    return primitive != nullptr && !primitive->captures ? Fate::Contained : Fate::Escapes;
  }
  const Fate fate = parameters_.lookup(callee->getArg(call.getArgOperandNo(&use)));
  if (fate == Fate::Returned) next.push_back(&call);
  return fate == Fate::Escapes ? Fate::Escapes : Fate::Contained;
}

}  // namespace druba::ir
