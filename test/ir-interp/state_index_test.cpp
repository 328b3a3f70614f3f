#include "store/state_index.h"

#include <gtest/gtest.h>

#include "ir-interp/small_systems.h"

namespace druba {
namespace {

// Some hashes crowd just below the borders of the parts, and the end of the table, and so spill over them.
TEST(StateIndex, KeepsEveryStateWhileSeveralJobsGrowIt) {
  constexpr uint32_t kStates = 250'000;
  const auto hashOf = [](uint32_t state) {
    const auto belowBorder = static_cast<uint32_t>((uint64_t{1 + state / 1000 % 3} << 32U) / 3 - 1);
    return state % 1000 == 0 ? belowBorder : state * 2654435761U;
  };
  Budget budget = ampleBudget();
  StateIndex index;
  const auto insert = [&](uint32_t state) {
    return index
        .insert(
            hashOf(state), [&](StateRef ref) { return ref == StateRef{state}; },
            [&] { return StateRef{state}; })
        .isNew;
  };
  for (uint32_t state = 1; state <= kStates; ++state) {
    ASSERT_TRUE(index.hasRoomFor(state) || index.growFor(state, budget, 3));
    ASSERT_TRUE(insert(state));
  }
  ASSERT_TRUE(index.growFor(uint64_t{2} * kStates, budget, 3));
  for (uint32_t state = 1; state <= kStates; ++state) ASSERT_FALSE(insert(state)) << state;
}

}  // namespace
}  // namespace druba
