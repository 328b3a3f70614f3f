#include "trial/trial_run.h"

#include <algorithm>

namespace druba {
namespace {

// A sequentially consistent run is one of every memory model.
Checks sequential(Checks checks) {
  checks.setConsistency(Consistency::Sequential);
  return checks;
}

InputSamples samplesWith(uint64_t many) {
  InputSamples samples;
  samples.addEverywhere(many);
  return samples;
}

}  // namespace

TrialRun::TrialRun(const Program& program, Checks checks, unsigned habit, uint64_t many)
    : habit_(habit),
      many_(static_cast<int64_t>(many)),
      system_(program, plainRules(program, sequential(checks)), samplesWith(many), false),
      runner_(system_),
      state_(system_.initial()) {
  runner_.machine().record(&events_);
}

// Of the ways that keep the thread going, takes the first with the largest input, or what the habit likes.
bool TrialRun::step(uint32_t slot) {
  failure_.reset();
  metFalseAssumption_ = false;
  if (!mayMove(runner_.codec(), state_, slot)) return false;
  std::optional<std::pair<bool, int64_t>> best;
  std::vector<uint64_t> choices;
  int64_t way = 0;
  events_.clear();
  ++steps_;
  runner_.forEachWay(state_, slot, [&](const Outcome& outcome, StateView next) {
    instructions_ += outcome.instructions;
    const bool moved = outcome.kind == Outcome::Kind::Moved;
    if (!failure_ && (outcome.kind == Outcome::Kind::Faulted ||
                      (moved && findConflict(system_.parts(), runner_.codec(), outcome, slot, next)))) {
      extend(failure_.emplace(schedule_), labels_[slot], runner_.domain().taken());
    }
    if (outcome.kind == Outcome::Kind::Unsupported) unsupported_ = runner_.machine().trouble();
    const auto input = std::ranges::find(events_, Event::Kind::Input, &Event::kind);
    const int64_t value = input == events_.end() ? 0 : static_cast<int64_t>(input->value.bits);
    std::pair score(runner_.machine().mover().header.status != ThreadStatus::Halted,
                    value > many_ ? 3 : value);
    if (habit_ == 1) score.second = value == many_ ? value : way;
    if (habit_ > 1) score.second = static_cast<int64_t>(random_());
    if (!outcome.spurious && ++way > 1) hadChoice_ = true;
    metFalseAssumption_ = metFalseAssumption_ || outcome.failedAssumption;
    if (moved && !outcome.spurious && !outcome.failedAssumption && (!best || score > *best)) {
      best = score;
      outcome_ = outcome;
      choices = runner_.domain().taken();
      next_.assign(next.begin(), next.end());
    }
    events_.clear();
    return true;
  });
  if (!best) return false;
  extend(schedule_, labels_[slot], choices);
  labels_.update(slot, outcome_);
  state_.swap(next_);
  return true;
}

}  // namespace druba
