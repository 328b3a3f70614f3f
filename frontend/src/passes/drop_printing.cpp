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

// False if the format is not known, or not plain.
bool readStrings(Builder& builder, ArrayRef<Value*> arguments) {
  StringRef format;
  if (!llvm::getConstantStringInfo(arguments.front(), format)) return false;
  const auto strings = stringArguments(format);
  if (!strings || strings->size() >= arguments.size()) return false;
  for (const auto [isString, argument] : llvm::zip(*strings, arguments.drop_front())) {
    StringRef literal;
    const bool isLiteral = argument->getType()->isPointerTy() &&
                           llvm::getConstantStringInfo(argument, literal, /*TrimAtNul=*/false) &&
                           literal.contains('\0');
    if (isString && !isLiteral) callRuntime(builder, "__druba_read_string", builder.getVoidTy(), {argument});
  }
  return true;
}

void dropIfPrinting(CallInst& call) {
  const Function* callee = calleeOf(call);
  if (callee == nullptr || !callee->isDeclaration() || !call.use_empty()) return;
  StringRef name = callee->getName();
  const bool takesList = name.consume_front("v");
  const unsigned format = name.consume_front("f") ? 1 : 0;
  if (name != "printf" || call.arg_size() <= format || !call.getArgOperand(format)->getType()->isPointerTy())
    return;

  Builder builder(&call);
  if (format == 1) touchStream(builder, call.getArgOperand(0));
  const SmallVector<Value*> arguments(llvm::drop_begin(call.args(), format));
  if (takesList || !readStrings(builder, arguments)) {
    callRuntime(builder, takesList ? "__druba_skim_list" : "__druba_skim", builder.getVoidTy(), arguments);
  }
  call.eraseFromParent();
}

}  // namespace

void dropPrinting(Function& function) {
  for (CallInst* call : instructionsOf<CallInst>(function)) dropIfPrinting(*call);
}

}  // namespace druba::ir
