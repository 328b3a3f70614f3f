#include "ir.h"

#include <llvm/Transforms/Utils/BasicBlockUtils.h>

namespace druba::ir {

bool isLibrary(const GlobalValue& value) {
  if (const auto* function = dyn_cast<Function>(&value)) return function->hasFnAttribute(kLibraryMark);
  const auto* variable = dyn_cast<GlobalVariable>(&value);
  return variable != nullptr && variable->hasAttribute(kLibraryMark);
}

void markLibrary(GlobalValue& value) {
  if (auto* function = dyn_cast<Function>(&value)) function->addFnAttr(kLibraryMark);
  if (auto* variable = dyn_cast<GlobalVariable>(&value)) variable->addAttribute(kLibraryMark);
}

void mark(Instruction& instruction, StringRef name) {
  instruction.setMetadata(name, llvm::MDNode::get(instruction.getContext(), {}));
}

Function* calleeOf(const llvm::CallBase& call) {
  return dyn_cast<Function>(call.getCalledOperand()->stripPointerCastsAndAliases());
}

bool isIntrinsic(const Value& value, llvm::Intrinsic::ID id) {
  const auto* intrinsic = dyn_cast<IntrinsicInst>(&value);
  return intrinsic != nullptr && intrinsic->getIntrinsicID() == id;
}

bool isWideInteger(const Type* type) {
  return type->isIntegerTy() && type->getIntegerBitWidth() > 64 && type->getIntegerBitWidth() <= 128;
}

CallInst* callRuntime(Builder& builder, StringRef name, Type* result, ArrayRef<Value*> arguments) {
  Module& module = *builder.GetInsertBlock()->getModule();
  GlobalValue* namesake = module.getNamedValue(name);
  if (namesake != nullptr && (namesake->hasLocalLinkage() || isa<GlobalVariable>(namesake)))
    namesake->setName(name + ".own");
  SmallVector<Type*> parameters;
  for (const Value* argument : arguments) parameters.push_back(argument->getType());
  return builder.CreateCall(module.getOrInsertFunction(name, FunctionType::get(result, parameters, false)),
                            arguments);
}

void fail(Builder& builder, Fault fault, StringRef message) {
  callRuntime(builder, "__druba_fail", builder.getVoidTy(),
              {builder.getInt32(static_cast<uint32_t>(fault)), builder.CreateGlobalString(message),
               Constant::getNullValue(builder.getPtrTy())});
}

void failIf(Value* condition, Instruction& place, Fault fault, StringRef message) {
  if (condition == ConstantInt::getFalse(place.getContext())) return;
  Builder builder(llvm::SplitBlockAndInsertIfThen(condition, &place, /*Unreachable=*/true));
  builder.SetCurrentDebugLocation(place.getDebugLoc());
  fail(builder, fault, message);
}

void complainIf(Value* condition, Instruction& place, Fault fault, StringRef message) {
  BasicBlock* before = place.getParent();
  failIf(condition, place, fault, message);
  if (place.getParent() != before) goOnUnlessChecked(*cast<BranchInst>(before->getTerminator()), fault);
}

void goOnUnlessChecked(BranchInst& branch, Fault fault) {
  Builder builder(&branch);
  Value* checked = callRuntime(builder, "__druba_checks", builder.getInt32Ty(),
                               {builder.getInt32(static_cast<uint32_t>(fault))});
  branch.setCondition(builder.CreateAnd(branch.getCondition(), builder.CreateIsNotNull(checked)));
}

Value* reinterpret(Builder& builder, Value* value, Type* type, bool isSigned) {
  if (value->getType() == type) return value;
  const llvm::DataLayout& layout = builder.GetInsertBlock()->getModule()->getDataLayout();
  const auto integerLike = [&](Type* scalar) { return builder.getIntNTy(layout.getTypeSizeInBits(scalar)); };
  Value* bits = builder.CreateBitOrPointerCast(value, integerLike(value->getType()));
  return builder.CreateBitOrPointerCast(builder.CreateIntCast(bits, integerLike(type), isSigned), type);
}

AllocaInst* temporaryAround(Instruction& first, Instruction& last, Type* type) {
  BasicBlock& entry = first.getFunction()->getEntryBlock();
  AllocaInst* temporary = Builder(&entry, entry.begin()).CreateAlloca(type);
  Builder(&first).CreateLifetimeStart(temporary);
  Builder(last.getNextNode()).CreateLifetimeEnd(temporary);
  return temporary;
}

void replace(Instruction& instruction, Value* value) {
  if (value != nullptr && !instruction.getType()->isVoidTy()) instruction.replaceAllUsesWith(value);
  instruction.eraseFromParent();
}

Function* changeType(Function& function, FunctionType* type) {
  Function* changed = Function::Create(type, function.getLinkage());
  function.getParent()->getFunctionList().insert(function.getIterator(), changed);
  changed->copyAttributesFrom(&function);
  changed->copyMetadata(&function, 0);
  changed->takeName(&function);
  changed->splice(changed->begin(), &function);
  for (llvm::Argument& argument : function.args()) {
    argument.replaceAllUsesWith(changed->getArg(argument.getArgNo()));
  }
  function.replaceAllUsesWith(changed);
  function.eraseFromParent();
  return changed;
}

}  // namespace druba::ir
