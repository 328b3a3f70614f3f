// Runs an edited schedule as far as it still fits.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <optional>
#include <vector>

#include "replay/plain_run.h"
#include "replay/tidy.h"

namespace druba {

// One run with no reductions. It leaves out the steps that cannot be taken, and those that bring it back to a
// state that it has been in. It only proposes: what it makes is replayed before it is shown.
class LooseRun {
 public:
  // If it `hurries`, it takes many steps at a time, and sees only the states between those.
  LooseRun(ProgramSystem& system, StepRunner& runner, Budget& budget, bool hurries);

  void follow(const std::vector<Schedule::Turn>& turns);
  // Lets the threads take turns, `first` first, until the run fails, is stuck or has tried this many steps.
  void runOn(uint32_t first, uint64_t mostSteps);

  const std::optional<Signature>& failure() const { return failure_; }
  // The turns that were really taken.
  std::vector<Schedule::Turn> turns() const { return fused(taken_).turns; }
  bool isCutShort() const { return isCutShort_; }
  // As Budget counts it.
  uint64_t work() const { return calls_ + steps_ / 4; }

 private:
  bool goesOn() const { return !failure_ && !isCutShort_; }
  void follow(const Schedule::Turn& turn);
  uint64_t advance(uint32_t thread, uint64_t steps, std::deque<uint64_t>& script);
  uint64_t take(uint32_t thread, uint64_t steps, std::deque<uint64_t>& script, bool drains);
  bool clearWayFor(uint32_t thread);
  bool hasBuffered(uint32_t thread);
  void dropCycle();
  void lookForDeadlock();

  ProgramSystem& system_;
  StepRunner& runner_;
  Budget& budget_;
  bool hurries_;

  StateWords state_;
  StateWords next_;
  SlotLabels labels_;
  std::optional<Wait> wait_;                       // If the last step was blocked.
  absl::flat_hash_map<uint32_t, uint64_t> ahead_;  // The steps that each thread has taken out of turn.

  std::vector<Schedule::Turn> taken_;
  std::vector<uint64_t> hashes_;                     // Of the state after each of those.
  absl::flat_hash_map<uint64_t, size_t> positions_;  // In `hashes_`.
  std::optional<Signature> failure_;
  bool isCutShort_ = false;
  uint64_t steps_ = 0;
  uint64_t calls_ = 0;
};

}  // namespace druba
