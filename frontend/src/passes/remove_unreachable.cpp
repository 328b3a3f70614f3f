#include "passes/passes.h"

namespace druba::ir {
namespace {

llvm::DenseSet<const Constant*> reachableFrom(ArrayRef<GlobalValue*> roots) {
  llvm::DenseSet<const Constant*> reached;
  std::vector<const Constant*> pending;
  const auto reach = [&](const Value* value) {
    const auto* constant = llvm::dyn_cast_or_null<Constant>(value);
    if (constant == nullptr || isa<llvm::ConstantData>(constant)) return;
    if (reached.insert(constant).second) pending.push_back(constant);
  };
  llvm::for_each(roots, reach);
  while (!pending.empty()) {
    const Constant* constant = pending.back();
    pending.pop_back();
    llvm::for_each(constant->operand_values(), reach);
    if (const auto* function = dyn_cast<Function>(constant)) {
      for (const Instruction& instruction : llvm::instructions(*function)) {
        llvm::for_each(instruction.operand_values(), reach);
      }
    }
  }
  return reached;
}

}  // namespace

void removeUnreachable(Module& module, ArrayRef<GlobalValue*> roots) {
  const auto reached = reachableFrom(roots);
  std::vector<GlobalValue*> dead;
  for (GlobalValue& value : module.global_values()) {
    if (!reached.contains(&value)) dead.push_back(&value);
  }
  for (GlobalValue* value : dead) {
    if (auto* function = dyn_cast<Function>(value)) {
      function->dropAllReferences();
    } else if (auto* variable = dyn_cast<GlobalVariable>(value)) {
      variable->setInitializer(nullptr);
    } else {
      value->dropAllReferences();
    }
  }
  for (GlobalValue& value : module.global_values()) value.removeDeadConstantUsers();
  for (GlobalValue* value : dead) value->eraseFromParent();
}

}  // namespace druba::ir
