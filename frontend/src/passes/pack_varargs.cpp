#include "passes/passes.h"

namespace druba::ir {
namespace {

// An argument's type in memory: a struct that is passed by value comes as its address.
Type* passedType(const CallInst& call, unsigned index) {
  Type* byValue = call.getParamByValType(index);
  return byValue != nullptr ? byValue : call.getArgOperand(index)->getType();
}

// Clang passes a value of 16 bytes as two halves while registers last, and only their source tells how the
// whole is aligned.
llvm::Align passedAlignment(const CallInst& call, unsigned index) {
  const auto* load = dyn_cast<LoadInst>(call.getArgOperand(index));
  const auto* half = load != nullptr ? dyn_cast<llvm::GetElementPtrInst>(load->getPointerOperand()) : nullptr;
  const auto* pair = half != nullptr ? dyn_cast<llvm::StructType>(half->getSourceElementType()) : nullptr;
  if (pair != nullptr && pair->isLiteral()) {
    const auto* whole = dyn_cast<AllocaInst>(half->getPointerOperand());
    if (whole != nullptr && half->hasAllZeroIndices()) {
      return call.getModule()->getDataLayout().getABITypeAlign(whole->getAllocatedType());
    }
  }
  Type* type = passedType(call, index);
  return call.getParamAlign(index).value_or(call.getModule()->getDataLayout().getABITypeAlign(type));
}

// Lays the arguments from `first` on out as the ABI does on the stack, which is where va_arg will look.
Value* packArguments(CallInst& call, unsigned first) {
  const llvm::DataLayout& layout = call.getModule()->getDataLayout();
  const llvm::Align slot(layout.getPointerSize());
  SmallVector<uint64_t> offsets;
  uint64_t size = 0;
  for (unsigned index = first; index < call.arg_size(); ++index) {
    Type* type = passedType(call, index);

    const bool overAligned = slot == 8 && !type->isPointerTy();
    offsets.push_back(llvm::alignTo(size, overAligned ? std::max(slot, passedAlignment(call, index)) : slot));
    size = llvm::alignTo(offsets.back() + layout.getTypeAllocSize(type), slot);
  }

  Builder builder(&call);
  if (size == 0) return Constant::getNullValue(builder.getPtrTy());
  Value* buffer = temporaryAround(call, call, llvm::ArrayType::get(builder.getInt8Ty(), size));
  for (unsigned index = first; index < call.arg_size(); ++index) {
    Value* place = builder.CreateConstGEP1_64(builder.getInt8Ty(), buffer, offsets[index - first]);
    if (call.isByValArgument(index)) {
      builder.CreateMemCpy(place, slot, call.getArgOperand(index), slot,
                           layout.getTypeAllocSize(passedType(call, index)));
    } else {
      builder.CreateStore(call.getArgOperand(index), place);
    }
  }
  return buffer;
}

// The definition decides where there is one: a call without a prototype looks variadic, whatever it calls.
void packCall(CallInst& call) {
  const Function* callee = calleeOf(call);
  if (call.isInlineAsm() || (callee != nullptr && callee->isDeclaration())) return;
  const FunctionType* type = callee != nullptr ? callee->getFunctionType() : call.getFunctionType();
  if (!type->isVarArg()) return;

  SmallVector<Value*> arguments;
  for (const auto [index, parameter] : llvm::enumerate(type->params())) {
    arguments.push_back(index < call.arg_size() ? call.getArgOperand(index)
                                                : llvm::UndefValue::get(parameter));
  }
  arguments.push_back(packArguments(call, type->getNumParams()));
  SmallVector<Type*> types;
  for (const Value* argument : arguments) types.push_back(argument->getType());
  replace(call, Builder(&call).CreateCall(FunctionType::get(call.getType(), types, false),
                                          call.getCalledOperand(), arguments));
}

// On x86-64 the list starts with its register areas used up. On i386 it is only a pointer.
void expandVaStart(llvm::VAStartInst& start, Value* arguments, bool traceable) {
  Builder builder(&start);
  Value* list = start.getArgList();
  const auto field = [&](uint64_t offset) {
    return builder.CreateConstGEP1_64(builder.getInt8Ty(), list, offset);
  };
  StoreInst* store = nullptr;
  if (start.getModule()->getDataLayout().getPointerSize() == 8) {
    constexpr unsigned kIntegerArea = 48;
    constexpr unsigned kWholeArea = 176;
    builder.CreateStore(builder.getInt32(kIntegerArea), list);
    builder.CreateStore(builder.getInt32(kWholeArea), field(4));
    builder.CreateStore(Constant::getNullValue(builder.getPtrTy()), field(16));
    store = builder.CreateStore(arguments, field(8));
  } else {
    store = builder.CreateStore(arguments, list);
  }
  if (traceable) mark(*store, kVaStartMark);
  start.eraseFromParent();
}

void expandVaCopy(llvm::VACopyInst& copy) {
  const unsigned pointer = copy.getModule()->getDataLayout().getPointerSize();
  const llvm::Align align(pointer);
  Builder(&copy).CreateMemCpy(copy.getDest(), align, copy.getSrc(), align, pointer == 8 ? 24 : pointer);
  copy.eraseFromParent();
}

bool userCopiesLists(Module& module) {
  return llvm::any_of(module, [](Function& function) {
    return !isLibrary(function) && !instructionsOf<llvm::VACopyInst>(function).empty();
  });
}

}  // namespace

void packVarargs(Module& module) {
  // Escape analysis follows the arguments through one va_list, but not into a copy that the user may share.
  const bool traceable = !userCopiesLists(module);
  for (Function& function : module) {
    for (llvm::VACopyInst* copy : instructionsOf<llvm::VACopyInst>(function)) expandVaCopy(*copy);
    for (llvm::VAEndInst* end : instructionsOf<llvm::VAEndInst>(function)) end->eraseFromParent();
    for (CallInst* call : instructionsOf<CallInst>(function)) packCall(*call);
  }
  for (Function& function : llvm::make_early_inc_range(module)) {
    if (!function.isVarArg() || function.isDeclaration()) continue;
    SmallVector<Type*> parameters(function.getFunctionType()->params());
    parameters.push_back(llvm::PointerType::getUnqual(module.getContext()));
    Function* fixed = changeType(function, FunctionType::get(function.getReturnType(), parameters, false));
    for (llvm::VAStartInst* start : instructionsOf<llvm::VAStartInst>(*fixed)) {
      expandVaStart(*start, fixed->getArg(parameters.size() - 1), traceable);
    }
  }
}

}  // namespace druba::ir
