#include "interp/probe.h"

#include <algorithm>

#include "interp/program_system.h"

namespace druba {
namespace {

constexpr uint32_t kManyThreads = 300;
constexpr uint64_t kSteps = 12'000;
constexpr uint64_t kInstructions = 1'000'000;
constexpr uint32_t kLead = 40;  // How many steps a creator may take since it last created a thread.

Rules probeRules(const Program& program) {
  Rules rules(program, false);
  rules.cutLongLoops = true;
  return rules;
}

InputSamples largeSamples() {
  InputSamples samples;
  samples.addEverywhere(Probe::kMany);
  return samples;
}

class Prober {
 public:
  explicit Prober(const Program& program)
      : system_(program, probeRules(program), largeSamples(), false),
        runner_(system_),
        state_(system_.initial()) {
    runner_.machine().record(&events_);
  }

  Probe run() {
    for (bool moved = true; moved;) {
      moved = false;
      for (uint32_t slot = 0; slot < threadCount(state_); ++slot) {
        moved = takeTurn(slot) || moved;
        if (threadCount(state_) > kManyThreads) return {.manyThreads = true};
        if (spent()) return {};
      }
    }
    return {.ends = true};
  }

 private:
  bool spent() const { return steps_ > kSteps || instructions_ > kInstructions; }

  bool takeTurn(uint32_t slot) {
    bool moved = false;
    for (uint32_t lead = slot == 0 ? kLead : 1; lead > 0 && !spent() && threadCount(state_) <= kManyThreads;
         --lead) {
      const size_t before = state_.size();
      if (slot >= threadCount(state_) || !step(slot)) break;
      moved = true;
      if (state_.size() > before) lead = kLead;
    }
    return moved;
  }

  // Of the ways that keep the thread going, takes the first with the largest input.
  bool step(uint32_t slot) {
    if (!mayMove(runner_.codec(), state_, slot)) return false;
    std::optional<std::pair<bool, int64_t>> best;
    events_.clear();
    ++steps_;
    runner_.forEachWay(state_, slot, [&](const Outcome& outcome, StateView next) {
      instructions_ += outcome.instructions;
      const auto input = std::ranges::find(events_, Event::Kind::Input, &Event::kind);
      const int64_t value = input == events_.end() ? 0 : static_cast<int64_t>(input->value.bits);
      const std::pair score(runner_.machine().mover().header.status != ThreadStatus::Halted,
                            value > static_cast<int64_t>(Probe::kMany) ? 3 : value);
      if (outcome.kind == Outcome::Kind::Moved && !outcome.spurious && (!best || score > *best)) {
        best = score;
        next_.assign(next.begin(), next.end());
      }
      events_.clear();
      return true;
    });
    if (best) state_.swap(next_);
    return best.has_value();
  }

  ProgramSystem system_;
  StepRunner runner_;
  StateWords state_;
  StateWords next_;
  std::vector<Event> events_;
  uint64_t steps_ = 0;
  uint64_t instructions_ = 0;
};

}  // namespace

Probe probe(const Program& program) { return Prober(program).run(); }

}  // namespace druba
