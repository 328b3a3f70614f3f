#include "passes/passes.h"

namespace druba::ir {
namespace {

// What is missing, or does not fit a register, is uninitialised.
Value* coerce(Builder& builder, Value* value, Type* type, bool isSigned) {
  if (value != nullptr && value->getType() == type) return value;
  const auto isScalar = [](const Type* each) { return each->isIntOrPtrTy() || each->isFloatingPointTy(); };
  if (value == nullptr || !isScalar(value->getType()) || !isScalar(type)) {
    return builder.CreateFreeze(llvm::UndefValue::get(type));
  }
  return reinterpret(builder, value, type, isSigned);
}

void matchSignature(CallInst& call, Function& callee) {
  Builder builder(&call);
  // Programs declare it in many ways, and cutting a condition down to an int could assume all runs away.
  if (callee.getName() == "__VERIFIER_assume" && call.arg_size() == 1) {
    Value* condition = call.getArgOperand(0);
    Type* type = condition->getType();
    if (type->isIntOrPtrTy()) call.setArgOperand(0, builder.CreateIsNotNull(condition));
    if (type->isFloatingPointTy())
      call.setArgOperand(0, builder.CreateFCmpUNE(condition, Constant::getNullValue(type)));
    call.removeParamAttr(0, llvm::Attribute::SExt);
  }
  SmallVector<Value*> arguments;
  for (const llvm::Argument& parameter : callee.args()) {
    const unsigned index = parameter.getArgNo();
    const bool given = index < call.arg_size();
    arguments.push_back(coerce(builder, given ? call.getArgOperand(index) : nullptr, parameter.getType(),
                               given && call.getAttributes().hasParamAttr(index, llvm::Attribute::SExt)));
  }
  Value* result = builder.CreateCall(&callee, arguments);
  const bool isSigned = callee.hasRetAttribute(llvm::Attribute::SExt);
  replace(call, call.use_empty() ? nullptr : coerce(builder, result, call.getType(), isSigned));
}

}  // namespace

void matchSignatures(Function& function) {
  for (CallInst* call : instructionsOf<CallInst>(function)) {
    Function* callee = calleeOf(*call);
    if (callee == nullptr || callee->isDeclaration()) continue;
    call->setCalledOperand(callee);
    if (call->getFunctionType() != callee->getFunctionType()) matchSignature(*call, *callee);
  }
}

}  // namespace druba::ir
