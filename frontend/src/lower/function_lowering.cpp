#include "lower/function_lowering.h"

#include <llvm/ADT/MapVector.h>
#include <llvm/ADT/PostOrderIterator.h>
#include <llvm/ADT/SmallVectorExtras.h>
#include <llvm/IR/CFG.h>

#include "lower/counted_loops.h"
#include "lower/endless_loops.h"
#include "lower/integers.h"
#include "lower/open_loops.h"

namespace druba {

using llvm::cast;
using llvm::dyn_cast;
using llvm::isa;

FunctionLowering::FunctionLowering(llvm::Function& function, const LoweringContext& context)
    : function_(function),
      context_(context),
      layout_(function.getParent()->getDataLayout()),
      pointerBits_(layout_.getPointerSizeInBits()),
      id_(context.statics.functionId(function)),
      out_(context.constants),
      countedLoops_(ir::findCountedLoops(function)),
      endlessLoops_(ir::findEndlessLoops(function)),
      loopKinds_(ir::findLoopKinds(function)) {}

// In reverse post-order a value comes before its uses, and each cycle has an edge to a block already begun.
Draft FunctionLowering::run() {
  if (const llvm::DISubprogram* source = function_.getSubprogram()) {
    out_.setLocation(context_.names.location(source->getFile(), source->getLine()));
  }
  lowerParameters();
  const llvm::ReversePostOrderTraversal<const llvm::Function*> blocks(&function_);
  for (const llvm::BasicBlock* block : blocks) {
    labels_[block] = out_.newLabel();
    for (const llvm::PHINode& phi : block->phis())
      values_[&phi] = out_.newRegisters(pieces(phi.getType()).size());
  }
  for (const llvm::BasicBlock* block : blocks) {
    const size_t first = out_.size();
    lowerBlock(*block);
    out_.markLoop(first, loopKinds_.lookup(block));
  }
  return out_.finish(parameters_);
}

void FunctionLowering::lowerParameters() {
  for (const llvm::Argument& parameter : function_.args()) {
    values_[&parameter] = out_.newRegisters(pieces(parameter.getType()).size());
    parameters_ += values_[&parameter].size();
  }
  if (function_.hasAddressTaken()) {
    for (const llvm::Argument& parameter : function_.args()) {
      if (!parameter.use_empty())
        values_[&parameter] = clearHighBits(values_[&parameter], parameter.getType());
    }
  }
  if (!context_.cycles.isRecursive(function_)) return;
  for (const llvm::Instruction& instruction : function_.getEntryBlock()) {
    for (const llvm::DbgVariableRecord& record : llvm::filterDbgVars(instruction.getDbgRecordRange())) {
      if (llvm::isa_and_nonnull<llvm::Argument>(record.getVariableLocationOp(0)) &&
          record.getVariable()->isParameter()) {
        noteVariable(record);
      }
    }
  }
  out_.emit({.op = Op::Loop}, 0);
}

void FunctionLowering::lowerBlock(const llvm::BasicBlock& block) {
  begun_.insert(&block);
  out_.place(labels_.at(&block));
  for (const llvm::Instruction& instruction : llvm::make_range(block.getFirstNonPHIIt(), block.end())) {
    for (const llvm::DbgVariableRecord& record : llvm::filterDbgVars(instruction.getDbgRecordRange())) {
      noteVariable(record);
    }
    locate(instruction.getDebugLoc());
    const size_t start = out_.size();
    refusal_.clear();
    Operands result = fitsRegisters(instruction) ? lowerInstruction(instruction)
                                                 : refuse("a value that is too large for registers");
    if (!refusal_.empty()) {
      out_.truncate(start);
      out_.emit({.op = Op::Unsupported, .c = static_cast<Operand>(context_.program.messages.size())}, 0);
      context_.program.messages.push_back(refusal_);
      result = uninitialised(instruction.getType());
    }
    values_[&instruction] = std::move(result);
  }
}

bool FunctionLowering::fitsRegisters(const llvm::Instruction& instruction) const {
  const auto fits = [&](const llvm::Value* value) {
    llvm::Type* type = value->getType();
    return type->isLabelTy() || type->isMetadataTy() || piecesOf(type, layout_).has_value();
  };
  return fits(&instruction) && llvm::all_of(instruction.operand_values(), fits);
}

Operands FunctionLowering::lowerInstruction(const llvm::Instruction& instruction) {
  using Ir = llvm::Instruction;
  if (instruction.isTerminator()) {
    lowerTerminator(instruction);
    return {};
  }
  switch (instruction.getOpcode()) {
    case Ir::Alloca: return lowerAlloca(cast<llvm::AllocaInst>(instruction));
    case Ir::Load: return lowerLoad(cast<llvm::LoadInst>(instruction));
    case Ir::Store: return lowerStore(cast<llvm::StoreInst>(instruction));
    case Ir::AtomicRMW: return lowerUpdate(cast<llvm::AtomicRMWInst>(instruction));
    case Ir::Fence: return lowerFence(cast<llvm::FenceInst>(instruction));
    case Ir::AtomicCmpXchg: return lowerExchange(cast<llvm::AtomicCmpXchgInst>(instruction));
    case Ir::GetElementPtr: return lowerAddress(cast<llvm::GetElementPtrInst>(instruction));
    case Ir::Call: return lowerCall(cast<llvm::CallInst>(instruction));
    case Ir::Freeze: return valueOf(instruction.getOperand(0));
    case Ir::BitCast: return lowerBitCast(instruction);
    case Ir::ExtractValue:
    case Ir::InsertValue:
    case Ir::ExtractElement:
    case Ir::InsertElement: return lowerMember(instruction);
    case Ir::ShuffleVector: return lowerShuffle(cast<llvm::ShuffleVectorInst>(instruction));
    default:
      if (isa<llvm::BinaryOperator, llvm::CastInst, llvm::CmpInst, llvm::SelectInst>(instruction)) {
        return lowerByElement(instruction);
      }
      return refuse(llvm::Twine("the LLVM instruction '") + instruction.getOpcodeName() + "'");
  }
}

void FunctionLowering::lowerTerminator(const llvm::Instruction& terminator) {
  llvm::SmallVector<std::pair<Operands, const llvm::BasicBlock*>> cases;
  if (const auto* exit = dyn_cast<llvm::ReturnInst>(&terminator)) {
    out_.emit({.op = Op::Return}, 0,
              exit->getReturnValue() != nullptr ? valueOf(exit->getReturnValue()) : Operands{});
  } else if (const auto* branch = dyn_cast<llvm::BranchInst>(&terminator)) {
    if (branch->isUnconditional()) {
      lowerEdge(*terminator.getParent(), *branch->getSuccessor(0));
      return;
    }
    cases.emplace_back(Operands{out_.constant(1)}, branch->getSuccessor(0));
    lowerChoice(terminator, *branch->getCondition(), cases, branch->getSuccessor(1));
  } else if (const auto* choice = dyn_cast<llvm::SwitchInst>(&terminator)) {
    for (const auto& each : choice->cases())
      cases.emplace_back(valueOf(each.getCaseValue()), each.getCaseSuccessor());
    lowerChoice(terminator, *choice->getCondition(), cases, choice->getDefaultDest());
  } else if (const auto* computed = dyn_cast<llvm::IndirectBrInst>(&terminator)) {
    for (const llvm::BasicBlock* target : computed->successors()) {
      cases.emplace_back(Operands{out_.constant(labelValue(*target))}, target);
    }
    lowerChoice(terminator, *computed->getAddress(), cases, nullptr);
  } else if (isa<llvm::UnreachableInst>(terminator)) {
    out_.emit({.op = Op::Unreachable}, 0);
  } else {
    refuse(isa<llvm::CallBrInst>(terminator) ? "'asm goto'" : "exception handling");
  }
}

// Goes to the first case that equals the subject. With no `otherwise`, there must be one.
void FunctionLowering::lowerChoice(const llvm::Instruction& terminator, const llvm::Value& subject,
                                   llvm::ArrayRef<std::pair<Operands, const llvm::BasicBlock*>> cases,
                                   const llvm::BasicBlock* otherwise) {
  const unsigned width = widthOf(subject.getType());
  const Operands value = valueOf(&subject);
  if (width > kMaxIntegerWidth) refuse("an integer of more than 128 bits");
  if (!refusal_.empty()) return;
  llvm::SmallMapVector<const llvm::BasicBlock*, Emitter::Label, 2> edges;
  for (const auto& [match, target] : cases) {
    if (!edges.contains(target)) edges[target] = out_.newLabel();
    const Emitter::Label next = out_.newLabel();
    const bool isTruth = width == 1 && out_.knownValue(match.front()) == 1;
    out_.branch(isTruth ? value.front() : emitComparison(out_, Op::Eq, width, value, match), edges[target],
                next);
    out_.place(next);
  }
  if (otherwise != nullptr) {
    lowerEdge(*terminator.getParent(), *otherwise);
  } else {
    out_.emit({.op = Op::Unreachable}, 0);
  }
  for (const auto& [target, label] : edges) {
    out_.place(label);
    lowerEdge(*terminator.getParent(), *target);
  }
}

void FunctionLowering::lowerEdge(const llvm::BasicBlock& from, const llvm::BasicBlock& to) {
  std::vector<Emitter::Move> moves;
  for (const llvm::PHINode& phi : to.phis()) {
    const Operands sources = valueOf(phi.getIncomingValueForBlock(&from));
    for (const auto [target, source, piece] : llvm::zip(values_.at(&phi), sources, pieces(phi.getType()))) {
      moves.push_back({target, source, static_cast<uint8_t>(piece.width)});
    }
  }
  out_.move(std::move(moves));
  if (begun_.contains(&to)) {
    // A step may end at the Loop, so the variables must have their new places by then.
    for (const llvm::DbgVariableRecord& record :
         llvm::filterDbgVars(to.getFirstNonPHI()->getDbgRecordRange())) {
      const auto* phi = llvm::dyn_cast_or_null<llvm::PHINode>(record.getVariableLocationOp(0));
      if (phi != nullptr && phi->getParent() == &to) noteVariable(record);
    }
    const unsigned flags =
        (countedLoops_.contains(&to) ? kCounted : 0) | (endlessLoops_.contains(&to) ? kEndless : 0);
    out_.emit({.op = Op::Loop, .flags = static_cast<uint8_t>(flags)}, 0);
  }
  out_.jump(labels_.at(&to));
}

void FunctionLowering::noteVariable(const llvm::DbgVariableRecord& record) {
  if (record.getVariable()->isArtificial()) return;
  Binding binding{.variable = context_.names.variable(record.getVariable(), id_),
                  .inMemory = record.getType() == llvm::DbgVariableRecord::LocationType::Declare};
  const bool plain =
      !record.isKillLocation() && !record.hasArgList() && record.getExpression()->getNumElements() == 0;
  const llvm::Value* value = plain ? record.getVariableLocationOp(0) : nullptr;
  const bool known = value != nullptr && (isa<llvm::Constant>(value) || values_.contains(value));
  const std::string refusal = refusal_;
  const Operands operands = known ? valueOf(value) : Operands{};
  refusal_ = refusal;
  const bool bound = operands.size() == 1 && !out_.isUninitialised(operands.front());
  if (bound) binding.operand = operands.front();
  out_.note(bound ? DraftEntry::Kind::Bind : DraftEntry::Kind::Unbind, binding);
}

// An instruction with no place of its own keeps that of the one before.
void FunctionLowering::locate(const llvm::DILocation* location) {
  if (location == nullptr || location->getLine() == 0) return;
  out_.setLocation(context_.names.location(location->getFile(), location->getLine(), location->getColumn()));
}

Operands FunctionLowering::valueOf(const llvm::Value* value) {
  const auto* constant = dyn_cast<llvm::Constant>(value);
  if (constant == nullptr) return values_.at(value);
  llvm::SmallVector<Word, 2> words;
  if (!context_.statics.evaluate(*constant, words)) {
    refuse("a constant that cannot be worked out before the run");
    return uninitialised(value->getType());
  }
  return llvm::map_to_vector<2>(words, [&](Word word) { return out_.constant(word); });
}

Operands FunctionLowering::uninitialised(llvm::Type* type) {
  return llvm::map_to_vector<2>(pieces(type), [&](const Piece& piece) {
    return out_.constant(Word{0, llvm::maskTrailingOnes<uint64_t>(piece.width)});
  });
}

Operands FunctionLowering::refuse(const llvm::Twine& what) {
  if (refusal_.empty()) refusal_ = what.str();
  return {};
}

}  // namespace druba
