#pragma once

#include <llvm/IR/Instructions.h>
#include <llvm/IR/IntrinsicInst.h>

#include <string>

#include "lower/call_cycles.h"
#include "lower/emitter.h"
#include "lower/escape_analysis.h"
#include "lower/pieces.h"
#include "lower/primitives.h"
#include "lower/source_names.h"
#include "lower/statics.h"

namespace druba {

// What the lowering of every function shares.
struct LoweringContext {
  Program& program;
  ConstantPool& constants;
  SourceNames& names;
  const Statics& statics;
  const ir::EscapeAnalysis& escapes;
  const ir::CallCycles& cycles;
};

// Turns one function into a draft. An IR value becomes a list of operands, one for each of its pieces, so a
// cast that keeps the bits, or a member of an aggregate, costs no instruction.
class FunctionLowering {
 public:
  FunctionLowering(llvm::Function& function, const LoweringContext& context);
  Draft run();

 private:
  // function_lowering.cpp: values, control flow and source names.
  void lowerParameters();
  void lowerBlock(const llvm::BasicBlock& block);
  Operands lowerInstruction(const llvm::Instruction& instruction);
  void lowerTerminator(const llvm::Instruction& terminator);
  void lowerChoice(const llvm::Instruction& terminator, const llvm::Value& subject,
                   llvm::ArrayRef<std::pair<Operands, const llvm::BasicBlock*>> cases,
                   const llvm::BasicBlock* otherwise);
  void lowerEdge(const llvm::BasicBlock& from, const llvm::BasicBlock& to);
  void noteVariable(const llvm::DbgVariableRecord& record);
  void locate(const llvm::DILocation* location);
  Operands valueOf(const llvm::Value* value);
  Operand scalarOf(const llvm::Value* value) { return valueOf(value).front(); }
  Pieces pieces(llvm::Type* type) const { return piecesOf(type, layout_).value_or(Pieces{}); }
  unsigned widthOf(llvm::Type* scalar) const { return layout_.getTypeSizeInBits(scalar); }
  Operands uninitialised(llvm::Type* type);
  bool fitsRegisters(const llvm::Instruction& instruction) const;
  // Makes the current instruction an Op::Unsupported.
  Operands refuse(const llvm::Twine& what);

  // lower_arithmetic.cpp
  Operands lowerByElement(const llvm::Instruction& instruction);
  Operands lowerScalar(const llvm::Instruction& instruction, llvm::ArrayRef<Operands> operands);
  Operands lowerComparison(const llvm::CmpInst& comparison, const Operands& a, const Operands& b);
  Operands lowerConversion(const llvm::CastInst& conversion, const Operands& value);
  Operands lowerBitCast(const llvm::Instruction& cast);
  Operands lowerMember(const llvm::Instruction& instruction);
  Operands lowerShuffle(const llvm::ShuffleVectorInst& shuffle);
  Operands emitFloat(FloatOp op, llvm::Type* format, unsigned results, Operands list, unsigned other = 0);

  // lower_memory.cpp
  Operands lowerAddress(const llvm::GetElementPtrInst& address);
  Operands lowerAlloca(const llvm::AllocaInst& variable);
  Operands lowerLoad(const llvm::LoadInst& load);
  Operands lowerStore(const llvm::StoreInst& store);
  Operands lowerUpdate(const llvm::AtomicRMWInst& update);
  Operands lowerFence(const llvm::FenceInst& fence);
  Operands lowerExchange(const llvm::AtomicCmpXchgInst& exchange);

  // lower_calls.cpp
  Operands lowerCall(const llvm::CallInst& call);
  Operands lowerIntrinsic(const llvm::IntrinsicInst& call);
  Operands lowerPrimitive(const llvm::CallInst& call, const PrimitiveInfo& info);
  Operands argumentsOf(const llvm::CallInst& call);
  Operands clearHighBits(Operands registers, llvm::Type* type);

  llvm::Function& function_;
  const LoweringContext& context_;
  const llvm::DataLayout& layout_;
  const unsigned pointerBits_;
  const FunctionId id_;
  Emitter out_;
  llvm::DenseMap<const llvm::Value*, Operands> values_;
  llvm::DenseMap<const llvm::BasicBlock*, Emitter::Label> labels_;
  llvm::DenseSet<const llvm::BasicBlock*> begun_;
  llvm::DenseSet<const llvm::BasicBlock*> countedLoops_;
  llvm::DenseSet<const llvm::BasicBlock*> endlessLoops_;
  llvm::DenseMap<const llvm::BasicBlock*, LoopKind> loopKinds_;
  uint32_t parameters_ = 0;
  std::string refusal_;
};

}  // namespace druba
