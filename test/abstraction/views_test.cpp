// Sets each proof for any number of threads against the states that are reached with 1 to 5.
#include <gtest/gtest.h>

#include <algorithm>

#include "frontend/load.h"
#include "interp/search/program_search.h"
#include "strategy/saturation.h"

namespace druba {
namespace {

class ProofForAnyCount : public testing::TestWithParam<const char*> {
 protected:
  static Program loaded() {
    return llvm::cantFail(loadProgram({.files = {{.path = std::string(DRUBA_SOURCE_DIR "/") + GetParam()}}}));
  }

  static Rules openRules(const Program& program) {
    Rules rules(program, true);
    rules.naming = Naming::Open;
    rules.threadLimit = 5;
    rules.checks.set(ViolationKind::Deadlock, false);
    return rules;
  }

  // The attempt gets no state with more than two threads beside the first.
  Attempt::Status prove() {
    attempt.reset();
    search.widen(kStates);
    cells = std::make_unique<Cells>(program);
    profile = std::make_unique<ValueProfile>(program, *cells, 48);
    counters = std::make_unique<Counters>(terms);
    seeds = profile->take(search.system(), 600, 1);
    profile->hideGrowing();
    std::erase_if(seeds, [](const StateWords& state) { return threadCount(state) > 3; });
    Attempt::Settings settings{{{.counters = true}, 1, 2}};
    Attempt::Status status = Attempt::Status::Stale;
    while (status == Attempt::Status::Stale && !(attempt && attempt->withdrawal())) {
      attempt = std::make_unique<Saturation>(
          Attempt::Ground{search.system(), seeds, *cells, *counters, terms, finder}, *profile, settings);
      do status = attempt->advance();
      while (status == Attempt::Status::Working);
    }
    return status;
  }

  static constexpr uint64_t kStates = 12'000;
  Program program = loaded();
  Budget budget{std::chrono::steady_clock::time_point::max(), UINT64_MAX, nullptr};
  ProgramSearch search{program, openRules(program), {}, budget, {}};
  Terms terms;
  EscapeFinder finder{terms, budget};
  std::unique_ptr<Cells> cells;
  std::unique_ptr<ValueProfile> profile;
  std::unique_ptr<Counters> counters;
  std::vector<StateWords> seeds;
  std::unique_ptr<Saturation> attempt;
};

TEST_P(ProofForAnyCount, HasEveryViewThatIsReached) {
  Attempt::Status status = prove();
  for (std::optional<Withdrawal> withdrawal; (withdrawal = attempt->withdrawal()); status = prove()) {
    attempt.reset();
    search.learn(*withdrawal);
  }
  ASSERT_EQ(status, Attempt::Status::Proved);

  std::vector<StateWords> states = profile->take(search.system(), 600, 2);
  for (uint32_t id = 0; id < search.explorer().size(); ++id)
    search.explorer().state(static_cast<StateId>(id), states.emplace_back());
  std::array<unsigned, 6> byCount{};
  for (const StateWords& state : states) {
    ++byCount.at(threadCount(state) - 1);
    ASSERT_TRUE(attempt->covers(state)) << threadCount(state) - 1 << " threads";
  }
  EXPECT_EQ(std::ranges::count(byCount, 0U), 0);
}

INSTANTIATE_TEST_SUITE_P(
    Programs, ProofForAnyCount,
    testing::Values("examples/ticket_any.c", "examples/toy_any.c", "test/programs/any-count/condition_gate.c",
                    "test/programs/any-count/counted_readers.c", "test/programs/any-count/mutex_accounts.c",
                    "test/programs/any-count/once_table.c", "test/programs/any-count/producers_consumers.c",
                    "test/programs/any-count/semaphore_lock.c", "test/programs/any-count/shutdown.c",
                    "test/programs/any-count/swapped_configuration.c",
                    "test/programs/any-count/thread_local_batch.c", "test/programs/any-count/unique_ids.c"));

}  // namespace
}  // namespace druba
