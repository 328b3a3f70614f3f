#include "store/state_index.h"

#include <future>
#include <utility>

namespace druba {

bool StateIndex::growFor(uint64_t states, Budget& budget, unsigned jobs) {
  constexpr uint64_t kSmallTable = uint64_t{1} << 17U;
  const uint64_t slotCount = (slotCount_ < kSmallTable ? 12 : 8) * states / 3 / kBucketSlots * kBucketSlots;
  if (slotCount_ >= kSmallTable && !budget.affords((slotCount - slotCount_) * sizeof(uint64_t))) return false;

  Pages old(slotCount * sizeof(uint64_t));
  old.swap(slots_);
  const uint64_t oldCount = std::exchange(slotCount_, slotCount);
  const unsigned parts = oldCount < kSmallTable ? 1 : jobs;
  std::vector<std::future<std::vector<uint64_t>>> moves;
  moves.reserve(parts);
  for (unsigned part = 0; part < parts; ++part) {
    const auto policy = part == 0 ? std::launch::deferred : std::launch::async | std::launch::deferred;
    moves.push_back(std::async(policy, [&, part] { return movePart(old, oldCount, part, parts); }));
  }
  for (const auto& move : moves) move.wait();
  for (auto& move : moves) {
    for (const uint64_t slot : move.get()) {
      uint64_t position = home(hashIn(slot));
      while (at(position).load(std::memory_order_relaxed) != 0) position = after(position);
      at(position).store(slot, std::memory_order_relaxed);
    }
  }
  return true;
}

// From one part of the old table to the same part of the new. Returns the few slots that belong in another.
std::vector<uint64_t> StateIndex::movePart(Pages& old, uint64_t oldCount, unsigned part, unsigned parts) {
  constexpr uint64_t kDiscardEvery = uint64_t{1} << 20U;
  const uint64_t oldStart = oldCount * part / parts;
  const uint64_t oldEnd = oldCount * (part + 1) / parts;
  const uint64_t start = slotCount_ * part / parts;
  const uint64_t end = slotCount_ * (part + 1) / parts;
  uint64_t* const slots = slots_.as<uint64_t>();
  std::vector<uint64_t> strays;
  for (uint64_t index = oldStart; index < oldEnd; ++index) {
    if ((index + 1) % kDiscardEvery == 0) old.discard(index * sizeof(uint64_t), oldStart * sizeof(uint64_t));
    const uint64_t moved = old.as<uint64_t>()[index];
    if (moved == 0) continue;
    uint64_t position = home(hashIn(moved));
    if (position < start) position = end;
    while (position < end && slots[position] != 0) ++position;
    if (position < end) {
      slots[position] = moved;
    } else {
      strays.push_back(moved);
    }
  }
  return strays;
}

}  // namespace druba
