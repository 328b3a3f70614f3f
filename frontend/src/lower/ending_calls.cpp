#include "lower/ending_calls.h"

namespace druba::ir {
namespace {

uint64_t nonzeroArguments(const CallInst& call, uint64_t nonzeroParameters) {
  constexpr unsigned kMost = 64;
  uint64_t nonzero = 0;
  for (unsigned index = 0; index < std::min(call.arg_size(), kMost); ++index) {
    const auto* number = dyn_cast<ConstantInt>(call.getArgOperand(index));
    const auto* passed = dyn_cast<llvm::Argument>(call.getArgOperand(index));
    if ((number != nullptr && !number->isZero()) || (passed != nullptr && passed->getArgNo() < kMost &&
                                                     (nonzeroParameters >> passed->getArgNo() & 1U) != 0))
      nonzero |= uint64_t{1} << index;
  }
  return nonzero;
}

// One that is only handed to the library, as a thread's function is, is not.
bool mayBeCalledThroughPointer(const Function& function) {
  return llvm::any_of(function.uses(), [](const llvm::Use& use) {
    const auto* call = dyn_cast<CallInst>(use.getUser());
    if (call == nullptr) return true;
    const Function* callee = calleeOf(*call);
    return !call->isCallee(&use) && (callee == nullptr || !isLibrary(*callee));
  });
}

}  // namespace

bool EndingCalls::occurIn(const BasicBlock& block, Parameters nonzero) {
  return llvm::any_of(block, [&](const Instruction& instruction) {
    const auto* call = dyn_cast<CallInst>(&instruction);
    if (call == nullptr) return false;
    const Parameters arguments = nonzeroArguments(*call, nonzero);
    const Function* callee = calleeOf(*call);
    return callee != nullptr ? mayEnd(*callee, arguments) : mayEndThroughPointer(*call, arguments);
  });
}

bool EndingCalls::mayEnd(const Function& callee, Parameters nonzero) {
  const StringRef name = callee.getName();
  if (llvm::is_contained({"exit", "_exit", "_Exit", "quick_exit"}, name)) return (nonzero & 1U) == 0;
  if (name == "pthread_exit" || name == "thrd_exit" || name.contains("longjmp")) return true;
  if (isLibrary(callee)) return false;
  if (const auto [known, isNew] = known_.try_emplace({&callee, nonzero}, false); !isNew) return known->second;
  if (llvm::none_of(callee, [&](const BasicBlock& block) { return occurIn(block, nonzero); })) return false;
  // The calls that led back to this one were taken not to end.
  known_.clear();
  return true;
}

bool EndingCalls::mayEndThroughPointer(const CallInst& call, Parameters nonzero) {
  return !isLibrary(*call.getFunction()) && llvm::any_of(*call.getModule(), [&](const Function& function) {
    return function.getFunctionType() == call.getFunctionType() && mayBeCalledThroughPointer(function) &&
           mayEnd(function, nonzero);
  });
}

}  // namespace druba::ir
