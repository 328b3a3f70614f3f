// From the text of x86 assembly to its instructions, by LLVM's assembler.
#pragma once

#include <llvm/ADT/SmallVector.h>

#include <string>
#include <variant>
#include <vector>

#include "passes/x86/registers.h"

namespace druba::ir::x86 {

struct Address {
  std::optional<unsigned> argument;  // Of the statement. It stands in place of a base.
  std::optional<RegisterPart> base;
  std::optional<RegisterPart> index;
  int64_t scale = 1;
  int64_t displacement = 0;
};

using Operand = std::variant<RegisterPart, Address, int64_t>;

// LLVM's name for an instruction has three parts, as in MOVZX, 32 and rm8.
struct Operation {
  std::string mnemonic;
  unsigned bits = 0;
  std::string form;
  bool locked = false;
  llvm::SmallVector<Operand, 3> operands;  // In LLVM's order, which mostly has the destination first.
};

// The text that parses as the memory to which an argument of the statement points.
std::string memoryAtArgument(unsigned argument);

// None if the text has an error, a label, a directive, or an operand or prefix that Operation lacks. Code for
// i386 is read as that for x86-64, which has all of its instructions that matter here.
std::optional<std::vector<Operation>> parse(llvm::StringRef text);

}  // namespace druba::ir::x86
