#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/IntEqClasses.h>
#include <llvm/ADT/STLExtras.h>

#include "lower/draft.h"

namespace druba {
namespace {

bool isRegisterMove(const DraftEntry& entry) { return entry.is(Op::Move) && isRegister(entry.instruction.a); }

// The registers that moves tie together. One of several results stays put, since they must be consecutive.
std::vector<bool> findMergeable(const Draft& draft) {
  std::vector<bool> mergeable(draft.registers);
  for (const DraftEntry& entry : draft.entries) {
    if (isRegisterMove(entry)) mergeable[entry.instruction.dst] = mergeable[entry.instruction.a] = true;
  }
  for (const DraftEntry& entry : draft.entries) {
    if (entry.results > 1) std::fill_n(mergeable.begin() + entry.instruction.dst, entry.results, false);
  }
  return mergeable;
}

// For each mergeable register, the others that hold a different value at some time when it is needed.
std::vector<llvm::DenseSet<Register>> findConflicts(const Draft& draft, const std::vector<bool>& mergeable) {
  std::vector<llvm::DenseSet<Register>> conflicts(draft.registers);
  const auto conflict = [&](Register a, Register b) {
    if (a == b || !mergeable[a] || !mergeable[b]) return;
    conflicts[a].insert(b);
    conflicts[b].insert(a);
  };
  for (Register a = 0; a < draft.parameters; ++a) {
    for (Register b = 0; b < a; ++b) conflict(a, b);
  }
  const Liveness live = findLiveRegisters(draft);
  for (const auto [index, entry] : llvm::enumerate(draft.entries)) {
    if (entry.results != 1 || !mergeable[entry.instruction.dst]) continue;
    for (const Register reg : live[index + 1]) {
      if (!entry.is(Op::Move) || static_cast<Operand>(reg) != entry.instruction.a)
        conflict(entry.instruction.dst, reg);
    }
    // These do several things in turn, so their result must not overwrite an operand.
    if (entry.is(Op::Rmw) || entry.is(Op::Primitive)) {
      for (const Register reg : entry.reads()) conflict(entry.instruction.dst, reg);
    }
  }
  return conflicts;
}

// A class is numbered by the rank of its least member, which leaves parameters and runs of results in order.
void renumber(Draft& draft, llvm::IntEqClasses& classes) {
  classes.compress();
  draft.registers = classes.getNumClasses();
  const auto rename = [&](Operand& operand) {
    if (isRegister(operand)) operand = static_cast<Operand>(classes[operand]);
  };
  for (DraftEntry& entry : draft.entries) {
    for (Operand* operand : entry.operands()) rename(*operand);
    if (entry.results > 0) entry.instruction.dst = classes[entry.instruction.dst];
    if (entry.kind == DraftEntry::Kind::Bind) rename(entry.binding.operand);
    if (entry.is(Op::Move) && entry.instruction.a == static_cast<Operand>(entry.instruction.dst)) {
      entry = {.kind = DraftEntry::Kind::Nothing};
    }
  }
}

}  // namespace

void coalesceMoves(Draft& draft) {
  const std::vector<bool> mergeable = findMergeable(draft);
  auto conflicts = findConflicts(draft, mergeable);
  llvm::IntEqClasses classes(draft.registers);
  // Last first: the moves that close a loop matter more than those that enter it.
  for (const DraftEntry& entry : llvm::reverse(draft.entries)) {
    if (!isRegisterMove(entry) || !mergeable[entry.instruction.dst] || !mergeable[entry.instruction.a])
      continue;
    const Register a = classes.findLeader(entry.instruction.dst);
    const Register b = classes.findLeader(entry.instruction.a);
    if (a == b || llvm::any_of(conflicts[a], [&](Register reg) { return classes.findLeader(reg) == b; }))
      continue;
    const Register leader = classes.join(a, b);
    const auto& joined = conflicts[leader == a ? b : a];
    conflicts[leader].insert(joined.begin(), joined.end());
  }
  renumber(draft, classes);
}

}  // namespace druba
