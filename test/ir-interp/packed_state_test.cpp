#include "store/packed_state.h"

#include <gtest/gtest.h>

#include <array>
#include <map>
#include <random>

namespace druba {
namespace {

// Packs into exactly the room that is promised, over what an earlier state left there.
StateWords packedForm(const StateWords& state, uint32_t litter) {
  StateWords room(state.size() + PackedState::kExtraWords, litter);
  room.resize(PackedState::pack(state, room.data()).words().size());
  return room;
}

TEST(PackedState, EachStateHasOneFormOfItsOwnAndComesBackWhole) {
  constexpr std::array<uint32_t, 8> kEdges{0, 0, 1, 0x7FFF, 0x8000, 0xFFFF, 0x10000, UINT32_MAX};
  std::mt19937 random(1);
  std::map<StateWords, StateWords> owners;
  StateWords space;
  for (unsigned trial = 0; trial < 20'000; ++trial) {
    StateWords state(1 + random() % 8);
    for (uint32_t& word : state) word = kEdges.at(random() % kEdges.size());
    const StateWords form = packedForm(state, 0);
    ASSERT_EQ(packedForm(state, UINT32_MAX), form);
    ASSERT_EQ(owners.try_emplace(form, state).first->second, state);
    const StateView back = PackedState(form.data()).unpack(space);
    ASSERT_EQ(StateWords(back.begin(), back.end()), state);
  }
}

TEST(PackedState, SmallThreadPartsTakeHalfAWord) {
  EXPECT_EQ(packedForm({UINT32_MAX, 1, 2, 3, 4, 0xFFFF}, 0).size(), 4U);
  EXPECT_EQ(packedForm({UINT32_MAX, 1, 2, 3, 4, 0x10000}, 0).size(), 7U);
}

TEST(PackedState, MoreThreadsThanItCanCountAreRefused) {
  EXPECT_EQ(packedForm(StateWords(1 + 0x7FFF), 0).size(), 2U + 0x7FFF / 2);
  EXPECT_THROW(packedForm(StateWords(1 + 0x8000), 0), std::bad_alloc);
}

}  // namespace
}  // namespace druba
