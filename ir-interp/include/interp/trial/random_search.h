// A search by random schedules, for bugs among many threads.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "interp/budget.h"
#include "interp/state/transition_system.h"
#include "interp/system/any_stepper.h"

namespace druba {

// Runs the system again and again, each time under a newly drawn scheduling policy, and stores only the
// current run. It can find failures, but proves nothing. The same seed gives the same runs.
class RandomRuns {
 public:
  RandomRuns(AnySystem system, Budget& budget, uint64_t seed);
  ~RandomRuns();
  RandomRuns(const RandomRuns&) = delete;
  RandomRuns& operator=(const RandomRuns&) = delete;

  // Goes on for about this many images, or until the budget is spent.
  std::optional<FailingRun> run(uint64_t images);
  uint64_t images() const;

 private:
  class Walker;
  std::unique_ptr<Walker> walker_;
};

// The random search of one kind of system, which must outlive it.
template <TransitionSystem S>
class RandomSearch : public RandomRuns {
 public:
  RandomSearch(S& system, Budget& budget, uint64_t seed) : RandomRuns(AnySystem::of(system), budget, seed) {}
};

}  // namespace druba
