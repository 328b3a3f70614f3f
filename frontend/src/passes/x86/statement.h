// The operands of one assembly statement: where each lives, and how its template names it.
#pragma once

#include <llvm/IR/InlineAsm.h>

#include <bitset>
#include <string>

#include "passes/x86/processor.h"

namespace druba::ir::x86 {

// Each operand that may be in a register gets one of its own.
class Statement {
 public:
  // None if a constraint asks for more than general registers, memory, constants and flags.
  static std::optional<Statement> of(CallInst& call);

  // The template with its operands filled in. None if it uses a modifier that is not known.
  std::optional<std::string> text() const;
  void bindInputs(Builder& builder, Processor& processor) const;
  // Stores the outputs that go through a pointer, and returns the others as the call does. None if a flag
  // that is asked for is not known.
  std::optional<Value*> takeOutputs(Builder& builder, Processor& processor) const;

 private:
  enum class Home : uint8_t { Register, RegisterPair, Memory, Constant, Flag };
  struct Place {
    Home home = Home::Register;
    bool isOutput = false;
    bool isIndirect = false;
    unsigned argument = 0;
    Type* type = nullptr;
    Register whole = Register::A;
    unsigned condition = 0;
  };

  explicit Statement(CallInst& call) : call_(&call) {}

  bool reserveNamedRegisters(const llvm::InlineAsm::ConstraintInfo& constraint);
  bool settle(Place& place, const llvm::InlineAsm::ConstraintInfo& constraint);
  bool takeFreeRegister(Place& place);
  unsigned sizeOf(const Place& place) const;
  std::optional<std::string> spell(const Place& place, StringRef modifier) const;

  CallInst* call_;
  SmallVector<Place> places_;
  std::bitset<kRegisterCount> taken_;
};

}  // namespace druba::ir::x86
