#include "strategy/hang_prover.h"

#include "closure/progress.h"
#include "strategy/tuning.h"

namespace druba {
namespace {

bool proveHang(ProgramSystem& concrete, StateView state, uint32_t slot, size_t manyValues) {
  Terms terms;
  Cells cells(concrete.program());
  Counters counters(terms);
  absl::flat_hash_map<CellId, absl::flat_hash_set<uint64_t>> values;
  std::vector<CellId> crowded;
  const auto count = [&](CellId cell, uint64_t value) {
    if (values[cell].insert(value).second && values[cell].size() == manyValues) crowded.push_back(cell);
  };
  for (uint64_t work = 0; work < tuning::kHangProofWork;) {
    SymbolicSystem system(concrete, cells, counters, terms, {.deadlock = false}, count);
    const uint32_t hidden = cells.hiddenCount();
    const std::optional<bool> hangs = hasNoWayOut(system, state, slot, [&] {
      return crowded.empty() && cells.hiddenCount() == hidden && counters.assumptionsHold() &&
             work + system.work() < tuning::kHangProofWork;
    });
    if (hangs) return *hangs;
    for (const CellId cell : std::exchange(crowded, {})) cells.hide(cell);
    work += system.work() + 1;
  }
  return false;
}

}  // namespace

HangProver makeHangProver() {
  return [](ProgramSystem& concrete, StateView state, uint32_t slot) {
    return proveHang(concrete, state, slot, tuning::kFewValues) ||
           proveHang(concrete, state, slot, tuning::kManyValues);
  };
}

}  // namespace druba
