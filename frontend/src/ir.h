// The vocabulary of the code that works on LLVM IR alone, and the marks that it leaves in the IR.
#pragma once

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>

#include <vector>

#include "frontend/runtime_constants.h"

namespace druba::ir {

using llvm::AllocaInst;
using llvm::ArrayRef;
using llvm::BasicBlock;
using llvm::BinaryOperator;
using llvm::BranchInst;
using llvm::CallInst;
using llvm::cast;
using llvm::Constant;
using llvm::ConstantInt;
using llvm::dyn_cast;
using llvm::Function;
using llvm::FunctionType;
using llvm::GlobalValue;
using llvm::GlobalVariable;
using llvm::Instruction;
using llvm::IntrinsicInst;
using llvm::isa;
using llvm::LoadInst;
using llvm::Module;
using llvm::PHINode;
using llvm::SmallVector;
using llvm::StoreInst;
using llvm::StringRef;
using llvm::Type;
using llvm::Value;
using Builder = llvm::IRBuilder<>;

// An attribute of the runtime's functions and variables.
inline constexpr StringRef kLibraryMark = "druba.library";
// Metadata on an atomicrmw whose C type is known.
inline constexpr StringRef kSignedMark = "druba.signed";
inline constexpr StringRef kUnsignedMark = "druba.unsigned";
// Metadata on the store with which va_start puts the arguments' address into a va_list.
inline constexpr StringRef kVaStartMark = "druba.va_start";
// Metadata on a call that may go if its result is not used.
inline constexpr StringRef kOptionalMark = "druba.optional";
// The primitive that marks where an assertion has been evaluated.
inline constexpr StringRef kAssertionMarker = "__druba_asserts";

bool isLibrary(const GlobalValue& value);
void markLibrary(GlobalValue& value);
void mark(Instruction& instruction, StringRef name);

// A snapshot, so that the caller may change the function while it goes through them.
template <class Kind = Instruction>
std::vector<Kind*> instructionsOf(Function& function) {
  std::vector<Kind*> found;
  for (Instruction& instruction : llvm::instructions(function)) {
    if (auto* wanted = dyn_cast<Kind>(&instruction)) found.push_back(wanted);
  }
  return found;
}

// The function that a call names, whether or not their types agree.
Function* calleeOf(const llvm::CallBase& call);
bool isIntrinsic(const Value& value, llvm::Intrinsic::ID id);
// Whether it takes two registers.
bool isWideInteger(const Type* type);

// Calls a function of the runtime, or a primitive. A user's variable or static function of that name is not
// it.
CallInst* callRuntime(Builder& builder, StringRef name, Type* result, ArrayRef<Value*> arguments);
enum class Fault : uint8_t {
  Assertion = DRUBA_ASSERTION,
  Memory = DRUBA_MEMORY,
  Arithmetic = DRUBA_ARITHMETIC
};
void fail(Builder& builder, Fault fault, StringRef message);
// Reports the fault before `place`, if `condition` holds. If it is not checked, the run ends there.
void failIf(Value* condition, Instruction& place, Fault fault, StringRef message);
// The same for a fault past which native code goes on, as the run then does.
void complainIf(Value* condition, Instruction& place, Fault fault, StringRef message);
// Turns what failIf made of this branch into what complainIf would have.
void goOnUnlessChecked(BranchInst& branch, Fault fault);

// Converts between any scalars as a register would: by keeping the low bits, or by extending them.
Value* reinterpret(Builder& builder, Value* value, Type* type, bool isSigned = false);
// An alloca at the function's entry that lives from `first` to `last`.
AllocaInst* temporaryAround(Instruction& first, Instruction& last, Type* type);
void replace(Instruction& instruction, Value* value);
// Moves the body into a function of another type, whose parameters start with the old ones.
Function* changeType(Function& function, FunctionType* type);

}  // namespace druba::ir
