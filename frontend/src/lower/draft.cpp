#include "lower/draft.h"

#include "lower/fields.h"

namespace druba {

llvm::SmallVector<Operand*, 4> DraftEntry::operands() {
  if (kind != Kind::Instruction) return {};
  llvm::SmallVector<Operand*, 4> found{&instruction.a, &instruction.b, &instruction.c};
  found.truncate(operandFields(instruction.op));
  for (Operand& operand : list) found.push_back(&operand);
  return found;
}

llvm::SmallVector<Register, 4> DraftEntry::reads() const {
  llvm::SmallVector<Register, 4> registers;
  DraftEntry copy = *this;
  for (const Operand* operand : copy.operands()) {
    if (isRegister(*operand)) registers.push_back(*operand);
  }
  return registers;
}

llvm::SmallVector<uint32_t, 2> Draft::successors(uint32_t index) const {
  const DraftEntry& entry = entries[index];
  const auto first = static_cast<uint32_t>(entry.instruction.b);
  if (entry.is(Op::Jump)) return {first};
  if (entry.is(Op::Branch)) return {first, static_cast<uint32_t>(entry.instruction.c)};
  if (entry.is(Op::Return) || entry.is(Op::Unsupported) || entry.is(Op::Unreachable)) return {};
  return {index + 1};
}

}  // namespace druba
