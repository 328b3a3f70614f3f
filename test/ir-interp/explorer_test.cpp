#include "interp/explore/explorer.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <stdexcept>

#include "interp/state/word_hash.h"
#include "ir-interp/small_systems.h"

namespace druba {
namespace {

std::set<StateWords> byFreeScheduler(const SmallSystem& system) {
  std::set<StateWords> reached{system.start};
  for (std::vector<StateWords> open{system.start}; !open.empty();) {
    const StateWords state = open.back();
    open.pop_back();
    for (uint32_t thread = 0; thread < threadCount(state); ++thread) {
      for (const StateWords& next : system.successors(state, thread)) {
        if (reached.insert(next).second) open.push_back(next);
      }
    }
  }
  return reached;
}

TEST(Explorer, ExactBoundsMatchThePapersDefinitionInAnyOrderOfIncrements) {
  for (uint32_t seed = 0; seed < 60; ++seed) {
    SmallSystem system = randomSystem(seed, 1 + seed % 4, 3);
    Budget budget = ampleBudget();
    Explorer explorer(system, budget, {.exactBounds = true});
    uint32_t rounds = 0;
    uint32_t delays = 0;
    for (uint32_t increment = 0; increment < 7; ++increment) {
      explorer.searchWithin(rounds, delays);
      ASSERT_EQ(statesOf(explorer), byDefinition(system, rounds, delays)) << seed << " " << increment;
      ++(hashWords(StateWords{seed, increment}) % 2 == 0 ? rounds : delays);
    }
  }
}

TEST(Explorer, AnyMixOfPausedSearchesExhaustsWhatAFreeSchedulerReaches) {
  for (uint32_t seed = 0; seed < 60; ++seed) {
    SmallSystem system = randomSystem(seed, 1 + seed % 4, 3, seed % 3 == 0);
    Budget budget = ampleBudget();
    Explorer explorer(system, budget, {.exactBounds = seed % 5 == 0});
    Stop stop = Stop::Paused;
    for (uint32_t call = seed; stop != Stop::Exhausted; ++call) {
      const uint64_t limit = explorer.size() + 7;
      if (call % 3 == 0)
        stop = explorer.finishRounds({call, call}, SharedPartObserver{}, limit).value_or(stop);
      if (call % 3 == 1) stop = explorer.searchWithin(2, 1, limit);
      if (call % 3 == 2) stop = explorer.widen(limit);
    }
    const std::set<StateWords> expected = byFreeScheduler(system);
    ASSERT_EQ(statesOf(explorer), expected) << seed;
    ASSERT_EQ(explorer.size(), expected.size());
  }
}

TEST(Explorer, ReachabilityWithinBoundsIsNotMonotoneInTheThreadCount) {
  const auto flagIsReached = [](uint32_t threads) {
    SmallSystem system{StateWords(threads + 1),
                       [](StateView state, uint32_t thread, Image& image) {
                         if (state[thread + 1] == 2) return;
                         const std::span<uint32_t> next = image.add(state);
                         next[0] = next[thread + 1]++ == 0 ? state[0] ^ 1U : state[0] * 3;
                       },
                       [](StateView state) { return state[0] > 1; }};
    Budget budget = ampleBudget();
    return Explorer(system, budget, {.exactBounds = true}).searchWithin(3, 0) == Stop::Failure;
  };
  EXPECT_TRUE(flagIsReached(1));
  EXPECT_FALSE(flagIsReached(2));
  EXPECT_TRUE(flagIsReached(3));
}

TEST(Explorer, WideningFindsBothDeepAndMuchDelayedBugsEarly) {
  for (const StateWords& bad : {StateWords{0, 1000, 1000, 1000, 1000}, StateWords{0, 0, 3, 0, 3}}) {
    SmallSystem system = counters(4, UINT32_MAX);
    system.isBad = [&](StateView state) { return std::ranges::equal(state, bad); };
    Budget budget = ampleBudget();
    Explorer explorer(system, budget);
    ASSERT_EQ(explorer.widen(100'000), Stop::Failure);
    EXPECT_EQ(explorer.failure().states.back(), bad);
    EXPECT_FALSE(explorer.failure().inStep);
    EXPECT_TRUE(system.allows(explorer.failure()));
    EXPECT_EQ(explorer.widen(), Stop::Failure);
  }
}

TEST(Explorer, AFailingStepEndsTheRunAtItsSource) {
  SmallSystem system{{0, 0}, [](StateView state, uint32_t, Image& image) {
                       if (state[0] == 2) return image.fail();
                       ++image.add(state)[0];
                     }};
  Budget budget = ampleBudget();
  Explorer explorer(system, budget);
  ASSERT_EQ(explorer.finishRounds({5, 0}, SharedPartObserver{}), Stop::Failure);
  EXPECT_TRUE(explorer.failure().inStep);
  EXPECT_EQ(explorer.failure().states, (std::vector<StateWords>{{0, 0}, {1, 0}, {2, 0}}));
}

TEST(Explorer, BlockedThreadsCostNoDelays) {
  SmallSystem system{StateWords(301), [](StateView state, uint32_t thread, Image& image) {
                       if (thread == 170 && state[0] < 50) ++image.add(state)[0];
                     }};
  Budget budget = ampleBudget();
  Explorer explorer(system, budget);
  EXPECT_EQ(explorer.searchWithin(std::nullopt, 0), Stop::BoundsReached);
  EXPECT_EQ(explorer.size(), 51U);
  EXPECT_EQ(explorer.widen(), Stop::Exhausted);
  EXPECT_EQ(explorer.images(), 51U * 300);
}

TEST(Explorer, ALongPathIsThinned) {
  SmallSystem system = counters(1, 20'000);
  Budget budget = ampleBudget();
  Explorer explorer(system, budget);
  for (uint32_t rounds = 1; !explorer.exhausted(); ++rounds)
    explorer.finishRounds({rounds, 0}, SharedPartObserver{});
  EXPECT_LE(explorer.path().size(), 513U);
  EXPECT_EQ(explorer.path().back().rounds, 20'001U);
}

TEST(Explorer, JobsChangeNeitherTheNumberingNorTheFailure) {
  SmallSystem system = counters(5, 8);
  system.isBad = [](StateView state) { return state[1] == 0 && state[2] + state[4] == 16 && state[5] == 1; };
  const auto search = [&](unsigned jobs) {
    Budget budget = ampleBudget();
    Explorer explorer(system, budget, {.jobs = jobs});
    EXPECT_EQ(explorer.widen(), Stop::Failure);
    EXPECT_GT(explorer.images(), 50'000U);
    return std::pair(statesInOrder(explorer), explorer.failure().states);
  };
  const auto alone = search(1);
  EXPECT_TRUE(search(2) == alone);
  EXPECT_TRUE(search(4) == alone);
}

TEST(Explorer, EachLimitEndsAnEndlessSearch) {
  SmallSystem system = counters(3, UINT32_MAX);
  const auto never = std::chrono::steady_clock::time_point::max();
  const std::atomic<bool> interrupted = true;
  Budget time(std::chrono::steady_clock::now(), UINT64_MAX, nullptr);
  Budget memory(never, 1, nullptr);
  Budget interrupt(never, UINT64_MAX, &interrupted);
  for (Budget* budget : {&time, &memory, &interrupt}) {
    EXPECT_EQ(Explorer(system, *budget).widen(), Stop::OutOfBudget);
  }
  EXPECT_EQ(time.exceeded(), Budget::Limit::Time);
  EXPECT_EQ(memory.exceeded(), Budget::Limit::Memory);
  EXPECT_FALSE(memory.wasRefused());
  EXPECT_EQ(interrupt.exceeded(), Budget::Limit::Interrupt);
}

TEST(Explorer, ARefusedAllocationInAnyJobIsAMemoryLimit) {
  SmallSystem system{StateWords(5), [](StateView state, uint32_t thread, Image& image) {
                       if (state[1] == 20 && state[2] == 5) throw std::bad_alloc();
                       if (state[thread + 1] < 20) ++image.add(state)[thread + 1];
                     }};
  Budget whole = ampleBudget();
  Budget budget = whole.part(0.5);
  EXPECT_EQ(Explorer(system, budget, {.jobs = 2}).widen(), Stop::OutOfBudget);
  EXPECT_EQ(budget.exceeded(), Budget::Limit::Memory);
  EXPECT_EQ(whole.exceeded(), Budget::Limit::None);
  EXPECT_TRUE(whole.wasRefused());
}

}  // namespace
}  // namespace druba
