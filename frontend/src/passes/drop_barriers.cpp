#include <llvm/IR/InlineAsm.h>
#include <llvm/Support/Regex.h>

#include "passes/passes.h"

namespace druba::ir {
namespace {

// Pauses, fences, and the locked no-op on the stack that stands in for a fence.
bool onlyOrdersOrWaits(StringRef assembly) {
  const llvm::Regex harmless(
      "^([[:space:];]|#[^\n]*|/\\*[^*]*\\*/|nop|pause|rep[[:space:];]*nop|[lms]fence|"
      "lock[[:space:];]*(add|or)[lq]?[[:space:]]+\\$\\$0(x0)?,[[:space:]]*-?[0-9]*\\(%[er]sp\\))*$",
      llvm::Regex::IgnoreCase);
  return harmless.match(assembly);
}

// Of the assembly that only orders or waits. The other fences order nothing more than x86 does anyway.
bool isFullFence(StringRef assembly) {
  const llvm::Regex comment("#[^\n]*|/\\*[^*]*\\*/");
  std::string code = assembly.lower();
  while (comment.match(code)) code = comment.sub("", code);
  return StringRef(code).contains("mfence") || StringRef(code).contains("lock");
}

// An output keeps the value of the input that is tied to it, and is uninitialised if there is none.
Value* passInputsThrough(CallInst& call, const llvm::InlineAsm& assembly) {
  const llvm::InlineAsm::ConstraintInfoVector constraints = assembly.ParseConstraints();
  SmallVector<Value*> argumentOf;
  unsigned next = 0;
  for (const auto& constraint : constraints) {
    argumentOf.push_back(constraint.hasArg() ? call.getArgOperand(next++) : nullptr);
  }

  Builder builder(&call);
  Type* type = call.getType();
  Value* result = builder.CreateFreeze(llvm::UndefValue::get(type));
  unsigned output = 0;
  for (const auto& constraint : constraints) {
    if (constraint.Type != llvm::InlineAsm::isOutput || constraint.isIndirect) continue;
    if (constraint.hasMatchingInput()) {
      Value* input = argumentOf[constraint.MatchingInput];
      result = type->isStructTy()
                   ? builder.CreateInsertValue(
                         result, reinterpret(builder, input, type->getStructElementType(output)), output)
                   : reinterpret(builder, input, type);
    }
    ++output;
  }
  return result;
}

}  // namespace

void dropBarriers(Function& function) {
  for (CallInst* call : instructionsOf<CallInst>(function)) {
    const auto* assembly = dyn_cast<llvm::InlineAsm>(call->getCalledOperand());
    if (assembly == nullptr || !onlyOrdersOrWaits(assembly->getAsmString())) continue;
    if (isFullFence(assembly->getAsmString()))
      Builder(call).CreateFence(llvm::AtomicOrdering::SequentiallyConsistent);
    replace(*call, call->use_empty() ? nullptr : passInputsThrough(*call, *assembly));
  }
}

}  // namespace druba::ir
