#include <llvm/ADT/StringExtras.h>
#include <llvm/IR/InlineAsm.h>

#include "lower/function_lowering.h"

namespace druba {
namespace {

std::optional<FloatOp> roundingOp(llvm::Intrinsic::ID id) {
  switch (id) {
    case llvm::Intrinsic::floor: return FloatOp::Floor;
    case llvm::Intrinsic::ceil: return FloatOp::Ceil;
    case llvm::Intrinsic::trunc: return FloatOp::RoundToZero;
    case llvm::Intrinsic::nearbyint:
    case llvm::Intrinsic::rint:
    case llvm::Intrinsic::roundeven: return FloatOp::RoundToEven;
    case llvm::Intrinsic::round: return FloatOp::RoundAway;
    default: return std::nullopt;
  }
}

std::string onOneLine(llvm::StringRef text) {
  llvm::SmallVector<llvm::StringRef> words;
  llvm::SplitString(text, words);
  return llvm::join(words, " ");
}

}  // namespace

Operands FunctionLowering::lowerCall(const llvm::CallInst& call) {
  if (const auto* intrinsic = llvm::dyn_cast<llvm::IntrinsicInst>(&call)) return lowerIntrinsic(*intrinsic);
  if (const auto* assembly = llvm::dyn_cast<llvm::InlineAsm>(call.getCalledOperand())) {
    return refuse("the inline assembly '" + onOneLine(assembly->getAsmString()) + "'");
  }
  const llvm::Function* callee = ir::calleeOf(call);
  if (callee != nullptr && callee->isDeclaration()) {
    if (const PrimitiveInfo* info = findPrimitive(callee->getName())) return lowerPrimitive(call, *info);
  }
  const size_t count = pieces(call.getType()).size();
  const Instruction instruction{
      .op = Op::Call, .detail = static_cast<uint8_t>(count), .a = scalarOf(call.getCalledOperand())};
  Operands results = out_.emit(instruction, count, argumentsOf(call));
  if (context_.cycles.mayRecur(call)) out_.emit({.op = Op::Loop}, 0);
  return callee == nullptr && !call.use_empty() ? clearHighBits(results, call.getType()) : results;
}

Operands FunctionLowering::lowerPrimitive(const llvm::CallInst& call, const PrimitiveInfo& info) {
  const Pieces result = pieces(call.getType());
  Operands arguments = argumentsOf(call);
  if (arguments.size() != info.arguments || result.size() > 1) {
    return refuse("a call of '" + llvm::Twine(info.name) + "' with the wrong signature");
  }
  const uint8_t width = result.empty() ? 0 : result.front().width;
  Operands registers =
      out_.emit({.op = Op::Primitive, .width = width, .detail = static_cast<uint8_t>(info.primitive)}, 1,
                std::move(arguments));
  registers.truncate(result.size());
  return registers;
}

Operands FunctionLowering::lowerIntrinsic(const llvm::IntrinsicInst& call) {
  const auto pointer = static_cast<uint8_t>(pointerBits_);
  switch (call.getIntrinsicID()) {
    case llvm::Intrinsic::lifetime_end:
      return out_.emit({.op = Op::Release, .a = scalarOf(call.getArgOperand(1))}, 0);
    case llvm::Intrinsic::stacksave: return out_.emit({.op = Op::StackSave, .width = pointer}, 1);
    case llvm::Intrinsic::stackrestore:
      return out_.emit({.op = Op::StackRestore, .a = scalarOf(call.getArgOperand(0))}, 0);
    case llvm::Intrinsic::threadlocal_address: {
      const auto* variable =
          llvm::dyn_cast<llvm::GlobalVariable>(call.getArgOperand(0)->stripPointerCastsAndAliases());
      if (variable == nullptr) break;
      const Operand address = out_.constant(context_.statics.addressOf(*variable));
      if (context_.statics.storageOf(*variable) != Storage::ThreadShared) return {address};
      return out_.emit({.op = Op::ThreadLocal, .width = pointer, .a = address}, 1);
    }
    default: break;
  }
  if (const auto op = roundingOp(call.getIntrinsicID()); op && call.getType()->isFloatingPointTy()) {
    return emitFloat(*op, call.getType(), pieces(call.getType()).size(), argumentsOf(call));
  }
  return refuse("the compiler builtin '" + call.getCalledFunction()->getName() + "'");
}

Operands FunctionLowering::argumentsOf(const llvm::CallInst& call) {
  Operands arguments;
  for (const llvm::Value* argument : call.args()) arguments.append(valueOf(argument));
  return arguments;
}

// Through a pointer, caller and callee may disagree on a type, and a narrow register may be given a wide
// value.
Operands FunctionLowering::clearHighBits(Operands registers, llvm::Type* type) {
  for (auto [reg, piece] : llvm::zip(registers, pieces(type))) {
    if (piece.width < pointerBits_) reg = out_.resize(reg, 64, piece.width);
  }
  return registers;
}

}  // namespace druba
