// The searches that are only there to run out of states, as the proof for a finite program.
#pragma once

#include <atomic>
#include <future>
#include <memory>
#include <optional>
#include <vector>

#include "interp/exhaust/reduced_search.h"
#include "interp/exhaust/sweep.h"
#include "interp/ticker.h"

namespace druba {

// How the two searches stand.
struct Prospects {
  std::optional<double> yield;  // How much the search by persistent sets leaves out, while it takes part.
  uint64_t reducedStates = 0;
  double backlog = 0;  // The part of the sweep's states that it has yet to expand.
  uint64_t sweptStates = 0;
};

// How many images each gets for one of the round/delay search.
struct ExhaustionShares {
  double (*reduced)(const Prospects&) = [](const Prospects&) { return 1.0; };
  double (*sweep)(const Prospects&) = [](const Prospects&) { return 1.0; };
  double ifUnbounded = 1;  // A factor for the first, where the states are not likely to have an end.
};

// Runs the search by persistent sets and the sweep. They have a system of their own, so they can run beside
// the round/delay search and leave its order as it is.
class Exhaustion {
 public:
  struct Settings {
    bool reduced = true;
    bool sweep = true;
    bool memo = true;
    unsigned jobs = 1;
    ExhaustionShares shares;
  };

  Exhaustion(const Program& program, Rules rules, InputSamples samples, Budget& budget, Settings settings);
  // Stops what is under way.
  ~Exhaustion();
  Exhaustion(const Exhaustion&) = delete;
  Exhaustion& operator=(const Exhaustion&) = delete;

  // Plans a turn to match this many images of the round/delay search. Says whether other host threads have
  // started on it, and will keep their cores busy.
  bool start(uint64_t images, bool likelyFinite);
  // Does the rest of the turn. Its limit on memory is a little below that of the budget.
  Stop finish(Ticker& ticker);

  // These two may be asked during a turn.
  uint64_t size() const;
  uint64_t images() const;

  ProgramSystem& system() { return system_; }
  Budget::Limit limit() { return budget_.exceeded(); }
  // Whether it is the search by persistent sets that has stopped.
  bool isReduced() const { return reducedStop_ != Stop::Paused; }
  // After Stop::Exhausted: the states of the search that was.
  uint64_t provedSize() const;
  FailingRun failure() const;

 private:
  double reducedShare() const;
  Prospects prospects() const;
  void runReduced(Ticker* ticker);
  void dropReduced();

  Settings settings_;
  Budget budget_;
  ProgramSystem system_;
  std::unique_ptr<ReducedSearch> reduced_;
  std::unique_ptr<Sweep> sweep_;
  Stop reducedStop_ = Stop::Paused;
  std::atomic<uint64_t> reducedSize_ = 0;
  std::atomic<uint64_t> reducedImages_ = 0;

  // Of the turn under way.
  double images_ = 0;
  uint64_t sweepLimit_ = 0;
  std::vector<std::future<void>> helpers_;
};

}  // namespace druba
