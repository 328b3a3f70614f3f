#include "interp/memory_model/memory_model.h"

#include <algorithm>

#include "frontend/simplification.h"
#include "memory_model/c11.h"
#include "memory_model/tso.h"

namespace druba {

std::unique_ptr<MemoryModel> makeMemoryModel(const ModelParts& parts) {
  switch (parts.checks.consistency()) {
    case Consistency::Sequential: break;
    case Consistency::Tso: return std::make_unique<Tso>(parts);
    case Consistency::C11: return std::make_unique<c11::Model>(parts);
  }
  return nullptr;
}

// That is RC11's theorem for programs whose atomics are all seq_cst. Its races are those of sequentially
// consistent runs, where two accesses that nothing orders can be made adjacent. That fails if one thread can
// learn of another with no ordering, as from a trylock that fails.
bool isSequentialUnderC11(const Program& program, const Checks& checks) {
  const auto isWeak = [&](const Instruction& instruction) {
    if (instruction.op != Op::Primitive) {
      return instruction.isWeakAccess() ||
             ((instruction.flags & kVolatile) != 0 && !instruction.isAtomic() && checks.volatileIsAtomic());
    }
    const auto may = [&](unsigned index, auto test) {
      const Operand operand = program.list(instruction)[index];
      return isRegister(operand) || test(program.constants[~operand].bits);
    };
    const auto isNotSeqCst = [](uint64_t order) { return order != __ATOMIC_SEQ_CST; };
    switch (static_cast<Primitive>(instruction.detail)) {
      case Primitive::Ordered: return may(3, isNotSeqCst) || may(4, isNotSeqCst);
      case Primitive::Simplified:
        return may(
            0, [](uint64_t which) { return which == static_cast<uint64_t>(Simplification::NEWEST_STATE); });
      default: return false;
    }
  };
  return checks.has(ViolationKind::Race) && std::ranges::none_of(program.code, isWeak);
}

}  // namespace druba
