#include "lower/draft.h"

namespace druba {

// Walks back from the reads of one register at a time, so the work is as large as the answer.
Liveness findLiveRegisters(const Draft& draft) {
  const size_t size = draft.entries.size();
  std::vector<llvm::SmallVector<uint32_t, 2>> predecessors(size);
  std::vector<std::vector<uint32_t>> readers(draft.registers);
  for (uint32_t index = 0; index < size; ++index) {
    for (const uint32_t next : draft.successors(index)) predecessors[next].push_back(index);
    for (const Register reg : draft.entries[index].reads()) readers[reg].push_back(index);
  }

  Liveness live(size);
  for (Register reg = 0; reg < draft.registers; ++reg) {
    std::vector<uint32_t>& pending = readers[reg];
    while (!pending.empty()) {
      const uint32_t index = pending.back();
      pending.pop_back();
      if (!live[index].empty() && live[index].back() == reg) continue;
      live[index].push_back(reg);
      for (const uint32_t previous : predecessors[index]) {
        if (!draft.entries[previous].sets(reg)) pending.push_back(previous);
      }
    }
  }
  return live;
}

}  // namespace druba
