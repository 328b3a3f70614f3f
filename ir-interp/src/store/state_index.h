// Finds stored states by their hashes.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <vector>

#include "interp/budget.h"
#include "state/pages.h"

namespace druba {

// Where a state is in its store. Unlike an id, it leads to the state in one memory access.
enum class StateRef : uint32_t { None };

struct Insertion {
  StateRef ref;
  bool isNew;
};

// An open-addressed table. Any number of host threads may use it at once, except while it grows.
class StateIndex {
 public:
  bool hasRoomFor(uint64_t states) const { return states * 4 <= slotCount_ * 3; }
  // On up to `jobs` host threads. If it cannot, the budget is spent.
  bool growFor(uint64_t states, Budget& budget, unsigned jobs = 1);

  // Calls `store` if no state with this hash `matches`. If another host thread then takes the slot, the
  // search goes on, and `store` may be called again.
  template <class Matches, class Store>
  Insertion insert(uint32_t hash, Matches&& matches, Store&& store) {
    for (uint64_t position = home(hash);; position = after(position)) {
      uint64_t slot = at(position).load(std::memory_order_acquire);
      if (slot == 0) {
        const StateRef ref = store();
        if (at(position).compare_exchange_strong(slot, uint64_t{hash} << 32U | static_cast<uint32_t>(ref))) {
          return {ref, true};
        }
      }
      if (hashIn(slot) == hash && matches(refIn(slot))) return {refIn(slot), false};
    }
  }

  // An insertion misses the cache twice. Doing each of these for some others first lets the misses overlap.
  void prefetch(uint32_t hash) const { __builtin_prefetch(slots_.as<uint64_t>() + home(hash)); }
  StateRef likelyMatch(uint32_t hash) const {
    uint64_t match = 0;
    // With no branch to guess wrong, this is quicker than stopping early.
    for (uint64_t position = home(hash), step = 0; step < kBucketSlots; ++step) {
      const uint64_t slot = at(position + step).load(std::memory_order_acquire);
      match = std::max(match, slot & -static_cast<uint64_t>(hashIn(slot) == hash));
    }
    return refIn(match);
  }

 private:
  static constexpr size_t kBucketSlots = 8;  // One cache line. A search starts at the first of them.
  static constexpr size_t kFirstSlots = 512;

  // A slot is a hash above a reference, or zero.
  static uint32_t hashIn(uint64_t slot) { return static_cast<uint32_t>(slot >> 32U); }
  static StateRef refIn(uint64_t slot) { return StateRef{static_cast<uint32_t>(slot)}; }
  std::atomic_ref<uint64_t> at(uint64_t position) const {
    return std::atomic_ref(slots_.as<uint64_t>()[position]);
  }
  // Slots are in order of hash, so growing is one pass from front to back through both tables.
  uint64_t home(uint32_t hash) const { return (hash * slotCount_ >> 32U) / kBucketSlots * kBucketSlots; }
  uint64_t after(uint64_t position) const { return position + 1 == slotCount_ ? 0 : position + 1; }

  std::vector<uint64_t> movePart(Pages& old, uint64_t oldCount, unsigned part, unsigned parts);

  Pages slots_{kFirstSlots * sizeof(uint64_t)};
  uint64_t slotCount_ = kFirstSlots;
};

}  // namespace druba
