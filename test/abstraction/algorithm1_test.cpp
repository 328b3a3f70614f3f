#include "strategy/algorithm1.h"

#include <gtest/gtest.h>

#include "ir-interp/small_systems.h"

namespace druba {
namespace {

using Reply = Algorithm1::Answer;

std::set<uint32_t> sharedPartsOf(const std::set<StateWords>& states) {
  std::set<uint32_t> parts;
  for (const StateWords& state : states) parts.insert(state[0]);
  return parts;
}

Proof::Plateau plateauOf(const Algorithm1& algorithm) {
  Proof proof;
  Statistics stats;
  algorithm.describePlateau(proof, stats);
  return proof.plateau.value_or(Proof::Plateau{});
}

// In short slices, with a set that counts as closed.
Reply runToPlateau(Algorithm1& algorithm, const Search& search, Search::Observer add) {
  Reply reply = Reply::Paused;
  while (reply == Reply::Paused) reply = algorithm.run(add, [] { return true; }, search.size() + 20);
  return reply;
}

TEST(Algorithm1, APlateauIsOneByThePapersDefinition) {
  for (uint32_t seed = 0; seed < 30; ++seed) {
    const uint32_t threads = 2 + seed % 2;
    SmallSystem system = randomSystem(seed, threads, 4);
    Budget budget = ampleBudget();
    Explorer search(system, budget, {.exactBounds = true});
    Algorithm1 algorithm(search);
    SharedPartObserver observer;
    ASSERT_EQ(runToPlateau(algorithm, search, observer), Reply::Safe);
    const auto [rounds, delays] = plateauOf(algorithm);
    ASSERT_EQ(statesOf(search), byDefinition(system, rounds + 1, delays + threads - 1)) << seed;
    ASSERT_EQ(sharedPartsOf(statesOf(search)), sharedPartsOf(byDefinition(system, rounds, delays))) << seed;
  }
}

TEST(Algorithm1, APlateauExpandsEveryThreadOfEachWitnessThoughThreadsComeAndGo) {
  int unexhausted = 0;
  for (uint32_t seed = 0; seed < 90; ++seed) {
    SmallSystem system = randomSystem(seed, 2 + seed % 3, 5, seed % 3 == 0);
    Budget budget = ampleBudget();
    Explorer search(system, budget, {.exactBounds = seed % 2 == 0});
    Algorithm1 algorithm(search);
    std::map<std::pair<uint32_t, uint32_t>, StateWords> witnesses;
    runToPlateau(algorithm, search, [&](StateId, StateView state) {
      return witnesses.try_emplace({state[0], threadCount(state)}, state.begin(), state.end()).second;
    });
    unexhausted += search.exhausted() ? 0 : 1;
    const std::set<StateWords> stored = statesOf(search);
    for (const auto& [abstraction, state] : witnesses) {
      for (uint32_t thread = 0; thread < threadCount(state); ++thread)
        ASSERT_TRUE(std::ranges::includes(stored, system.successors(state, thread))) << seed;
    }
  }
  EXPECT_GT(unexhausted, 20);
}

TEST(Algorithm1, ThePapersExampleOfLongDelaysConvergesAtThreeFour) {
  SmallSystem system{StateWords(4), [](StateView state, uint32_t thread, Image& image) {
                       if (state[0] == 0) image.add(state)[0] = thread == 2 ? 2 : 1;
                     }};
  for (const bool exact : {false, true}) {
    Budget budget = ampleBudget();
    Explorer search(system, budget, {.exactBounds = exact});
    Algorithm1 algorithm(search);
    SharedPartObserver observer;
    EXPECT_EQ(runToPlateau(algorithm, search, observer), Reply::Safe);
    std::vector<std::vector<uint64_t>> path;
    for (const SearchPoint& point : search.path())
      path.push_back({point.rounds, point.delays, point.abstractStates});
    const std::vector<std::vector<uint64_t>> expected{{1, 0, 2}, {2, 0, 2}, {2, 1, 2}, {2, 2, 3},
                                                      {3, 2, 3}, {3, 3, 3}, {3, 4, 3}};
    EXPECT_EQ(path, expected);
  }
}

TEST(Algorithm1, AFinerAbstractionGetsAPlateauOfItsOwn) {
  SmallSystem system = counters(2, 5);
  Budget budget = ampleBudget();
  Explorer search(system, budget, {.exactBounds = true});
  Algorithm1 algorithm(search);
  SharedPartObserver coarse;
  ASSERT_EQ(algorithm.run(coarse, [] { return false; }), Reply::Unknown);

  std::set<uint32_t> seen;
  const auto finer = [&](StateId, StateView state) { return seen.insert(state[1]).second; };
  algorithm.abstractAgain(finer);
  ASSERT_EQ(runToPlateau(algorithm, search, finer), Reply::Safe);
  EXPECT_EQ(seen.size(), 6U);
  EXPECT_EQ(plateauOf(algorithm).rounds, 5U);
}

}  // namespace
}  // namespace druba
