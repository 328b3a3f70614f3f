#include "interp/trial/random_search.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "ir-interp/small_systems.h"

namespace druba {
namespace {

// The first thread creates the writers and then one reader. A writer sets bit 0 and, three steps later,
// bit 1. The reader fails if it sees only the first. `distinct` gives each writer parts of its own.
SmallSystem twoStages(uint32_t writers, bool distinct, bool sorted) {
  constexpr uint32_t kReader = 1U << 16U;
  return {{0, 0}, [=](StateView state, uint32_t thread, Image& image) {
            StateWords next(state.begin(), state.end());
            const uint32_t part = next[thread + 1]++;
            if (thread == 0 ? part > writers : part % 8 == 7) return;
            if (thread == 0) {
              next.push_back(part == writers ? kReader : (distinct ? 8 * part : 0));
            } else if (part < kReader) {
              next[0] |= (part % 8 == 1 ? 1U : 0U) | (part % 8 == 4 ? 2U : 0U);
            } else if (part % 8 == 5 && next[0] == 1) {
              return image.fail();
            }
            if (sorted) {
              std::ranges::sort(next.begin() + 2, next.end(), {},
                                [](uint32_t id) { return id * 2654435761U; });
            }
            image.add(next);
          }};
}

TEST(RandomSearch, StopsOneOfManyThreadsHalfWay) {
  for (uint64_t seed = 0; seed < 4; ++seed) {
    SmallSystem system = twoStages(40, seed % 2 == 0, seed >= 2);
    Budget budget = ampleBudget();
    const std::optional<FailingRun> run = RandomSearch(system, budget, seed).run(1'000'000);
    ASSERT_TRUE(run) << seed;
    EXPECT_TRUE(run->inStep);
    EXPECT_TRUE(system.allows(*run));
  }
}

TEST(RandomSearch, PausesDoNotChangeTheRuns) {
  SmallSystem system = twoStages(10, true, false);
  Budget budget = ampleBudget();
  RandomSearch paused(system, budget, 7);
  std::optional<FailingRun> run;
  while (!run) run = paused.run(10);
  EXPECT_EQ(run->states, RandomSearch(system, budget, 7).run(1'000'000).value().states);
}

TEST(RandomSearch, ReturnsFromSystemsThatNeverEndOrNeverMove) {
  for (const uint32_t limit : {0U, UINT32_MAX}) {
    SmallSystem system = counters(3, limit);
    Budget budget = ampleBudget();
    RandomSearch search(system, budget, 1);
    EXPECT_FALSE(search.run(5000));
    EXPECT_LT(search.images(), 5010U);
  }
}

}  // namespace
}  // namespace druba
