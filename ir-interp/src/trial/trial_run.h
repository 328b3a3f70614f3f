#pragma once

#include <random>

#include "interp/system/program_system.h"
#include "interp/trial/probe.h"
#include "replay/plain_run.h"

namespace druba {

// One run with no reductions, that takes at each choice the way that is likeliest to make many threads.
class TrialRun {
 public:
  // A habit other than zero takes a different way at some of the places that offer a choice. `many` is the
  // input that it likes best.
  TrialRun(const Program& program, Checks checks, unsigned habit, uint64_t many = Probe::kMany);

  // False if the thread cannot move, except spuriously, into a failure or into a false assumption.
  bool step(uint32_t slot);

  struct Point {
    StateWords state;
    SlotLabels labels;
    Schedule schedule;
  };
  Point point() const { return {state_, labels_, schedule_}; }
  void goBackTo(const Point& point) {
    std::tie(state_, labels_, schedule_) = std::tie(point.state, point.labels, point.schedule);
  }

  StateView state() const { return state_; }
  uint32_t threads() const { return threadCount(state_); }
  // These describe the last step that was tried.
  const Outcome& outcome() const { return outcome_; }
  bool stuttered() const { return state_ == next_; }
  bool metFalseAssumption() const { return metFalseAssumption_; }
  // If a way through it fails, the run that ends with that way.
  const std::optional<Schedule>& failure() const { return failure_; }
  // Of the latest step that had no model.
  const std::optional<Trouble>& unsupported() const { return unsupported_; }

  const Schedule& schedule() const { return schedule_; }
  bool hadChoice() const { return hadChoice_; }
  uint64_t steps() const { return steps_; }
  uint64_t instructions() const { return instructions_; }
  StepRunner& runner() { return runner_; }

 private:
  unsigned habit_;
  int64_t many_;
  std::minstd_rand random_{habit_};
  ProgramSystem system_;
  StepRunner runner_;
  StateWords state_;
  StateWords next_;
  std::vector<Event> events_;
  SlotLabels labels_;
  Schedule schedule_;
  Outcome outcome_;
  std::optional<Schedule> failure_;
  std::optional<Trouble> unsupported_;
  bool metFalseAssumption_ = false;
  bool hadChoice_ = false;
  uint64_t steps_ = 0;
  uint64_t instructions_ = 0;
};

}  // namespace druba
