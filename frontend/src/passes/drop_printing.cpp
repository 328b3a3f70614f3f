#include <llvm/ADT/StringSwitch.h>
#include <llvm/Analysis/ValueTracking.h>

#include "passes/passes.h"

namespace druba::ir {
namespace {

// For each argument that a format takes, whether it is a string. None if the format does more than print
// numbers and whole strings.
std::optional<SmallVector<bool>> stringArguments(StringRef format) {
  SmallVector<bool> strings;
  for (size_t start = format.find('%'); start != StringRef::npos; start = format.find('%')) {
    format = format.drop_front(start + 1);
    const StringRef modifiers = format.take_front(format.find_first_not_of("-+ #'0123456789.*hlLjztq"));
    if (modifiers.size() == format.size()) return std::nullopt;
    const char conversion = format[modifiers.size()];
    format = format.drop_front(modifiers.size() + 1);
    strings.append(modifiers.count('*'), false);
    if (conversion == 's' && modifiers.find_first_of(".l") == StringRef::npos) {
      strings.push_back(true);
    } else if (StringRef("diouxXcpeEfFgGaA").contains(conversion)) {
      strings.push_back(false);
    } else if (conversion != '%') {
      return std::nullopt;
    }
  }
  return strings;
}

// A null or wild stream is a memory fault.
void touchStream(Builder& builder, Value* stream) {
  const auto* load = dyn_cast<LoadInst>(stream);
  const auto* variable = load != nullptr ? dyn_cast<GlobalVariable>(load->getPointerOperand()) : nullptr;
  if (variable != nullptr && (variable->getName() == "stdout" || variable->getName() == "stderr")) return;
  if (stream->getType()->isPointerTy()) builder.CreateLoad(builder.getInt8Ty(), stream);
}

void dropIfPrinting(CallInst& call) {
  const Function* callee = calleeOf(call);
  if (callee == nullptr || !callee->isDeclaration() || !call.use_empty()) return;
  const unsigned fixed =
      llvm::StringSwitch<unsigned>(callee->getName()).Case("printf", 1).Case("fprintf", 2).Default(0);
  StringRef format;
  if (fixed == 0 || call.arg_size() < fixed) return;
  if (!llvm::getConstantStringInfo(call.getArgOperand(fixed - 1), format)) return;
  const auto strings = stringArguments(format);
  if (!strings || fixed + strings->size() > call.arg_size()) return;

  Builder builder(&call);
  if (fixed == 2) touchStream(builder, call.getArgOperand(0));
  for (const auto [index, isString] : llvm::enumerate(*strings)) {
    Value* argument = call.getArgOperand(fixed + index);
    StringRef literal;
    if (!isString ||
        (argument->getType()->isPointerTy() &&
         llvm::getConstantStringInfo(argument, literal, /*TrimAtNul=*/false) && literal.contains('\0'))) {
      continue;
    }
    callRuntime(builder, "__druba_read_string", builder.getVoidTy(), {argument});
  }
  call.eraseFromParent();
}

}  // namespace

void dropPrinting(Function& function) {
  for (CallInst* call : instructionsOf<CallInst>(function)) dropIfPrinting(*call);
}

}  // namespace druba::ir
