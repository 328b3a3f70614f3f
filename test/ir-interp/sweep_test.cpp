#include "interp/exhaust/sweep.h"

#include <gtest/gtest.h>

#include <stdexcept>
#include <thread>

#include "ir-interp/small_systems.h"

namespace druba {
namespace {

class SweepWithJobs : public testing::TestWithParam<unsigned> {
 protected:
  static void workTogether(Sweep& sweep, uint64_t imageLimit = Search::kNoLimit) {
    std::vector<std::jthread> helpers;
    for (unsigned job = 1; job < GetParam(); ++job)
      helpers.emplace_back([&, job] { sweep.work(job, imageLimit); });
    sweep.work(0, imageLimit);
  }

  Budget budget = ampleBudget();
};

TEST_P(SweepWithJobs, ExpandsEachStateOnceWhateverThePauses) {
  SmallSystem system = counters(5, 8);
  std::atomic<uint64_t> checked = 0;
  system.isBad = [&](StateView) { return ++checked == 0; };
  Sweep sweep(AnySystem::of(system), budget, GetParam());
  unsigned turns = 0;
  for (; sweep.stop() == Stop::Paused; ++turns) workTogether(sweep, sweep.images() + 20'000);
  EXPECT_GT(turns, 2U);
  EXPECT_EQ(sweep.stop(), Stop::Exhausted);
  EXPECT_EQ(sweep.size(), 9U * 9 * 9 * 9 * 9);
  EXPECT_EQ(checked, sweep.size());
  EXPECT_EQ(sweep.images(), 5 * sweep.size());
  EXPECT_EQ(sweep.backlog(), 0);
}

TEST_P(SweepWithJobs, FollowsALongChainOfGrowingStates) {
  SmallSystem system{{0, 0}, [](StateView state, uint32_t thread, Image& image) {
                       StateWords next(state.begin(), state.end());
                       next.push_back(0);
                       if (thread == 0 && state.size() < 501) image.add(next);
                     }};
  Sweep sweep(AnySystem::of(system), budget, GetParam());
  workTogether(sweep);
  EXPECT_EQ(sweep.stop(), Stop::Exhausted);
  EXPECT_EQ(sweep.size(), 500U);
}

TEST_P(SweepWithJobs, StoresNarrowAndWideStatesSideBySide) {
  constexpr uint32_t kFirst = 0xFFFF - 4;
  SmallSystem system = counters(4, kFirst + 9);
  system.start = {0, kFirst, kFirst, kFirst, kFirst};
  Sweep sweep(AnySystem::of(system), budget, GetParam());
  workTogether(sweep);
  EXPECT_EQ(sweep.stop(), Stop::Exhausted);
  EXPECT_EQ(sweep.size(), 10U * 10 * 10 * 10);
}

TEST_P(SweepWithJobs, GivesARunToTheLastStateIfThatFails) {
  const StateWords last{0, 9, 9, 9, 9};
  for (const bool inStep : {false, true}) {
    SmallSystem system = counters(4, 9);
    system.isBad = [&](StateView state) { return !inStep && std::ranges::equal(state, last); };
    system.step = [&, count = system.step](StateView state, uint32_t thread, Image& image) {
      if (inStep && std::ranges::equal(state, last)) image.fail();
      count(state, thread, image);
    };
    Sweep sweep(AnySystem::of(system), budget, GetParam());
    workTogether(sweep);
    ASSERT_EQ(sweep.stop(), Stop::Failure);
    const FailingRun run = sweep.failure();
    EXPECT_EQ(run.inStep, inStep);
    EXPECT_EQ(run.states.back(), last);
    EXPECT_TRUE(system.allows(run));
  }
}

TEST_P(SweepWithJobs, IsNeverExhaustedOnceALimitOrAnExceptionHasDroppedStates) {
  SmallSystem system = counters(3, 20);
  Budget small(std::chrono::steady_clock::time_point::max(), 1, nullptr);
  Sweep starved(AnySystem::of(system), small, GetParam());
  workTogether(starved);
  EXPECT_EQ(starved.stop(), Stop::OutOfBudget);

  system.isBad = [](StateView state) { return state[1] == 20 ? throw std::runtime_error("broken") : false; };
  Sweep broken(AnySystem::of(system), budget, GetParam());
  EXPECT_THROW(broken.work(0, Search::kNoLimit), std::runtime_error);
  workTogether(broken);
  EXPECT_EQ(broken.stop(), Stop::OutOfBudget);
}

INSTANTIATE_TEST_SUITE_P(Sweep, SweepWithJobs, testing::Values(1, 2, 5));

}  // namespace
}  // namespace druba
