#include "passes/passes.h"

namespace druba::ir {

void expandVectorIndices(Function& function) {
  for (Instruction* access : instructionsOf(function)) {
    if (!isa<llvm::ExtractElementInst, llvm::InsertElementInst>(access)) continue;
    Value* vector = access->getOperand(0);
    Value* index = access->getOperand(access->getNumOperands() - 1);
    const auto* type = dyn_cast<llvm::FixedVectorType>(vector->getType());
    const auto* known = dyn_cast<ConstantInt>(index);
    if (type == nullptr || (known != nullptr && !known->uge(type->getNumElements()))) continue;

    Builder builder(access);
    index = builder.CreateZExtOrTrunc(index, builder.getInt64Ty());
    failIf(builder.CreateICmpUGE(index, builder.getInt64(type->getNumElements())), *access, Fault::Memory,
           "out-of-bounds index into a vector");
    builder.SetInsertPoint(access);
    Value* result = nullptr;
    for (uint64_t lane = 0; lane < type->getNumElements(); ++lane) {
      Value* atLane = isa<llvm::InsertElementInst>(access)
                          ? builder.CreateInsertElement(vector, access->getOperand(1), lane)
                          : builder.CreateExtractElement(vector, lane);
      result = lane == 0 ? atLane
                         : builder.CreateSelect(builder.CreateICmpEQ(index, builder.getInt64(lane)), atLane,
                                                result);
    }
    replace(*access, result);
  }
}

}  // namespace druba::ir
