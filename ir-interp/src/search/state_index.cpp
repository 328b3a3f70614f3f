#include "search/state_index.h"

#include <utility>

namespace druba {

bool StateIndex::growFor(uint64_t states, Budget& budget) {
  constexpr uint64_t kSmallTable = uint64_t{1} << 17U;
  constexpr uint64_t kDiscardEvery = uint64_t{1} << 20U;
  const uint64_t slotCount = (slotCount_ < kSmallTable ? 12 : 8) * states / 3 / kBucketSlots * kBucketSlots;
  if (slotCount_ >= kSmallTable && !budget.affords((slotCount - slotCount_) * sizeof(uint64_t))) return false;

  Pages old(slotCount * sizeof(uint64_t));
  old.swap(slots_);
  const uint64_t oldCount = std::exchange(slotCount_, slotCount);
  uint64_t* const slots = slots_.as<uint64_t>();
  for (uint64_t index = 0; index < oldCount; ++index) {
    if ((index + 1) % kDiscardEvery == 0) old.discard(index * sizeof(uint64_t));
    const uint64_t moved = old.as<uint64_t>()[index];
    if (moved == 0) continue;
    uint64_t position = home(hashIn(moved));
    while (slots[position] != 0) position = after(position);
    slots[position] = moved;
  }
  return true;
}

}  // namespace druba
