// Runs of a program with many threads, from its start to its end, with all of them.
#pragma once

#include <memory>
#include <optional>

#include "interp/budget.h"
#include "interp/machine/outcome.h"
#include "interp/replay/replay.h"
#include "interp/trial/probe.h"

namespace druba {

// What holds only while a few threads exist says little of a program that always makes hundreds. These runs
// are what else can be said: each goes on until no thread can move, or until those that can are all in loops
// that have no end.
class WholeRuns {
 public:
  enum class Status : uint8_t { Running, Passed, Violation, Unsupported };

  WholeRuns(const Program& program, Checks checks, const Probe& probed, Budget& budget,
            HangProver hangProver = {});
  ~WholeRuns();

  // Goes on for about this many steps.
  Status advance(uint64_t steps);
  // Whether the program makes as many threads as it is left to, or as an input says. Otherwise its count is
  // taken to be a constant, which no smaller count stands for. The first advance() settles this.
  bool countIsOpen() const { return countIsOpen_; }

  uint32_t runsPassed() const { return runsPassed_; }
  // Whether one of them was endless, and so only followed for a long time.
  bool cutShort() const { return cutShort_; }
  // The most at one time, beside the first.
  uint32_t threads() const { return threads_; }
  const Violation& violation() const { return violation_; }
  const Trouble& trouble() const { return trouble_; }

 private:
  class Run;
  void startRun();
  void judge();
  void confirm();

  const Program& program_;
  Checks checks_;
  Probe probed_;
  Budget& budget_;
  HangProver hangProver_;
  std::unique_ptr<Run> run_;
  Status status_ = Status::Running;
  bool countIsOpen_ = false;
  bool cutShort_ = false;
  uint32_t runsPassed_ = 0;
  uint32_t threads_ = 0;
  Violation violation_;
  Trouble trouble_;
};

}  // namespace druba
