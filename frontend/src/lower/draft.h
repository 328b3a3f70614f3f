// One function's bytecode before it joins the program, and the work that is done on it in that form.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>
#include <llvm/ADT/SmallVector.h>

#include <vector>

#include "frontend/program.h"

namespace druba {

using Operands = llvm::SmallVector<Operand, 2>;

// An instruction, or a note that takes no room in the program. Jumps name entries of the draft.
struct DraftEntry {
  enum class Kind : uint8_t { Instruction, Bind, Unbind, Nothing };
  Kind kind = Kind::Instruction;
  Instruction instruction;
  Operands list;
  unsigned results = 0;  // How many registers it sets, from `dst` up.
  Binding binding;       // From here on, for Bind; only the variable for Unbind.
  SourceLocation location;
  LoopKind loop = LoopKind::None;

  bool is(Op op) const { return kind == Kind::Instruction && instruction.op == op; }
  // The operands that running it reads.
  llvm::SmallVector<Operand*, 4> operands();
  llvm::SmallVector<Register, 4> reads() const;
  bool sets(Register reg) const { return reg - instruction.dst < results; }
};

struct Draft {
  std::vector<DraftEntry> entries;
  uint32_t parameters = 0;
  uint32_t registers = 0;

  llvm::SmallVector<uint32_t, 2> successors(uint32_t index) const;
};

// For each entry, the registers that are live before it, in rising order.
using Liveness = std::vector<std::vector<Register>>;
Liveness findLiveRegisters(const Draft& draft);

// Gives both sides of a move one register where their lives do not overlap, and numbers the registers
// densely. Only phi nodes make moves, so the values that share a register are those of one variable.
void coalesceMoves(Draft& draft);

// For each entry, where each variable is before it.
std::vector<std::vector<Binding>> findBindings(const Draft& draft, const Liveness& live);

// Adds the draft to the program's code and to its tables by pc, as the body of `function`.
void appendFunction(Draft draft, FunctionId function, Program& program);

}  // namespace druba
