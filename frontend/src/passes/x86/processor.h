// The registers and flags during one assembly statement, as values of the IR.
#pragma once

#include <array>

#include "ir.h"
#include "passes/x86/registers.h"

namespace druba::ir::x86 {

// Null for one that is not known.
struct Flags {
  Value* carry = nullptr;
  Value* zero = nullptr;
  Value* sign = nullptr;
  Value* overflow = nullptr;
};

// The number by which x86 encodes a condition such as "nz".
std::optional<unsigned> conditionNamed(StringRef name);

class Processor {
 public:
  explicit Processor(Builder& builder) : builder_(builder) {}

  // Gives a register an operand of the statement. The bits above it are uninitialised.
  void bind(Register whole, Value* integer) { contentsOf(whole) = {integer, integer}; }
  Value* read(RegisterPart part);
  void write(RegisterPart part, Value* integer);
  // For a part that already has this value if `same` holds, and is then not written.
  void writeUnless(Value* same, RegisterPart part, Value* integer);
  // Two registers as one integer of `bits` bits.
  Value* readPair(Register high, Register low, unsigned bits);
  // Null if it depends on a flag that is not known.
  Value* holds(unsigned condition);

  Flags flags;

 private:
  // Most reads want just what was written last, and then do not depend on the other bits.
  struct Contents {
    Value* latest = nullptr;
    Value* widest = nullptr;
  };

  Contents& contentsOf(Register whole) { return registers_[static_cast<unsigned>(whole)]; }
  Value* withLowBits(Value* wide, Value* low);

  Builder& builder_;
  std::array<Contents, kRegisterCount> registers_;
};

}  // namespace druba::ir::x86
