#include <llvm/BinaryFormat/Dwarf.h>
#include <llvm/IR/DebugInfo.h>
#include <llvm/IR/Dominators.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>

#include "passes/passes.h"

namespace druba::ir {
namespace {

bool isRegisterType(const Type* type) { return type->isIntOrPtrTy() || type->isFloatingPointTy(); }

// Clang passes the operands of atomic builtins through temporaries that it reads at another type.
void accessAtOwnType(AllocaInst& variable) {
  Type* type = variable.getAllocatedType();
  for (llvm::User* user : SmallVector<llvm::User*>(variable.users())) {
    Builder builder(cast<Instruction>(user));
    if (auto* store = dyn_cast<StoreInst>(user)) {
      store->setOperand(0, reinterpret(builder, store->getValueOperand(), type));
      store->setVolatile(false);
    } else if (auto* load = dyn_cast<LoadInst>(user)) {
      replace(*load, reinterpret(builder, builder.CreateLoad(type, &variable), load->getType()));
    }
  }
}

const llvm::DIBasicType* basicTypeOf(const llvm::DIType* type) {
  while (const auto* derived = llvm::dyn_cast_or_null<llvm::DIDerivedType>(type)) {
    if (derived->getTag() == llvm::dwarf::DW_TAG_pointer_type) return nullptr;
    type = derived->getBaseType();
  }
  return llvm::dyn_cast_or_null<llvm::DIBasicType>(type);
}

Value* anyInput(Builder& builder, Type* type, const llvm::DILocalVariable& source) {
  const llvm::DIBasicType* basic = basicTypeOf(source.getType());
  const bool isBool = basic != nullptr && basic->getEncoding() == llvm::dwarf::DW_ATE_boolean;
  const bool isSigned = basic != nullptr && basic->getSignedness() == llvm::DIBasicType::Signedness::Signed;
  const unsigned bits = builder.GetInsertBlock()->getModule()->getDataLayout().getTypeSizeInBits(type);
  if (bits > 64) return nullptr;
  CallInst* input = callRuntime(builder, "__druba_input", builder.getInt64Ty(),
                                {builder.getInt32(isBool ? 1 : bits), builder.getInt32(isSigned ? 1 : 0)});
  mark(*input, kOptionalMark);
  return reinterpret(builder, input, type);
}

// LLVM may replace undef by any value that suits it, so an uninitialised value is hidden behind a freeze.
void resetAtScopeEdges(AllocaInst& variable, bool startAsInput) {
  const auto declarations = llvm::findDVRDeclares(&variable);
  const auto reset = [&](Instruction* place, bool asInput) {
    Builder builder(place);
    Type* type = variable.getAllocatedType();
    Value* value = asInput && !declarations.empty()
                       ? anyInput(builder, type, *declarations.front()->getVariable())
                       : nullptr;
    builder.CreateStore(value != nullptr ? value : builder.CreateFreeze(llvm::UndefValue::get(type)),
                        &variable);
  };
  reset(variable.getNextNode(), startAsInput);
  for (llvm::User* user : SmallVector<llvm::User*>(variable.users())) {
    auto* marker = cast<Instruction>(user);
    if (!marker->isLifetimeStartOrEnd()) continue;
    reset(marker, startAsInput && isIntrinsic(*marker, llvm::Intrinsic::lifetime_start));
    marker->eraseFromParent();
  }
}

}  // namespace

bool isPromotable(const AllocaInst& variable) {
  Type* type = variable.getAllocatedType();
  if (!variable.isStaticAlloca() || variable.isArrayAllocation() || !isRegisterType(type)) return false;
  const llvm::DataLayout& layout = variable.getModule()->getDataLayout();
  return llvm::all_of(variable.uses(), [&](const llvm::Use& use) {
    const auto* user = cast<Instruction>(use.getUser());
    if (user->isLifetimeStartOrEnd()) return true;
    if (!isa<LoadInst>(user) && !(isa<StoreInst>(user) && use.getOperandNo() == 1)) return false;
    Type* accessed = user->getAccessType();
    return isRegisterType(accessed) && layout.getTypeSizeInBits(accessed) == layout.getTypeSizeInBits(type);
  });
}

void promoteLocals(Function& function, bool startAsInputs) {
  std::vector<AllocaInst*> variables = instructionsOf<AllocaInst>(function);
  llvm::erase_if(variables, [](const AllocaInst* variable) { return !isPromotable(*variable); });
  for (AllocaInst* variable : variables) {
    accessAtOwnType(*variable);
    resetAtScopeEdges(*variable, startAsInputs);
  }
  llvm::DominatorTree dominators(function);
  llvm::PromoteMemToReg(variables, dominators);
}

}  // namespace druba::ir
