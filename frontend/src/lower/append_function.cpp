#include <llvm/ADT/STLExtras.h>

#include "lower/draft.h"
#include "lower/fields.h"

namespace druba {
namespace {

// The first instruction other than a jump that runs from `index`. There is one: each cycle passes a Loop.
uint32_t destination(const Draft& draft, uint32_t index) {
  while (draft.entries[index].kind != DraftEntry::Kind::Instruction || draft.entries[index].is(Op::Jump)) {
    index = draft.successors(index).front();
  }
  return index;
}

llvm::SmallVector<Operand*, 2> targetsOf(DraftEntry& entry) {
  if (entry.is(Op::Jump)) return {&entry.instruction.b};
  if (entry.is(Op::Branch)) return {&entry.instruction.b, &entry.instruction.c};
  return {};
}

std::vector<bool> findReached(const Draft& draft) {
  std::vector<bool> reached(draft.entries.size());
  for (llvm::SmallVector<uint32_t> pending{0}; !pending.empty();) {
    const uint32_t index = pending.pop_back_val();
    if (!reached[index]) pending.append(draft.successors(index));
    reached[index] = true;
  }
  return reached;
}

// The entries that become instructions: not notes, nor dead code, nor a jump to the next one.
std::vector<uint32_t> findKept(const Draft& draft) {
  const std::vector<bool> reached = findReached(draft);
  std::vector<uint32_t> kept;
  for (uint32_t index = draft.entries.size(); index-- > 0;) {
    const DraftEntry& entry = draft.entries[index];
    if (!reached[index] || entry.kind != DraftEntry::Kind::Instruction) continue;
    if (entry.is(Op::Jump) && !kept.empty() && kept.back() == static_cast<uint32_t>(entry.instruction.b))
      continue;
    kept.push_back(index);
  }
  std::reverse(kept.begin(), kept.end());
  return kept;
}

template <class Item>
void addRow(PerPc<Item>& table, const std::vector<Item>& items) {
  if (!table.rows.empty() && llvm::equal(table[table.rows.size() - 1], items)) {
    table.rows.push_back(table.rows.back());
    return;
  }
  table.rows.push_back({static_cast<uint32_t>(table.items.size()), static_cast<uint32_t>(items.size())});
  llvm::append_range(table.items, items);
}

}  // namespace

void appendFunction(Draft draft, FunctionId function, Program& program) {
  coalesceMoves(draft);
  const Liveness live = findLiveRegisters(draft);
  const auto bindings = findBindings(draft, live);
  for (DraftEntry& entry : draft.entries) {
    for (Operand* target : targetsOf(entry)) *target = static_cast<Operand>(destination(draft, *target));
  }

  Function& header = program.functions[static_cast<uint32_t>(function)];
  header.entry = program.code.size();
  header.parameters = draft.parameters;
  header.registers = draft.registers;
  const std::vector<uint32_t> kept = findKept(draft);
  for (const uint32_t index : kept) {
    DraftEntry& entry = draft.entries[index];
    for (Operand* target : targetsOf(entry)) {
      *target = static_cast<Operand>(
          header.entry + (llvm::lower_bound(kept, static_cast<uint32_t>(*target)) - kept.begin()));
    }
    if (hasList(entry.instruction.op)) {
      entry.instruction.b = static_cast<Operand>(program.operands.size());
      entry.instruction.c = static_cast<Operand>(entry.list.size());
      llvm::append_range(program.operands, entry.list);
    }
    program.code.push_back(entry.instruction);
    program.functionAt.push_back(function);
    program.loopAt.push_back(entry.loop);
    program.locations.push_back(entry.location);
    addRow(program.live, live[index]);
    addRow(program.bindings, bindings[index]);
  }
}

}  // namespace druba
