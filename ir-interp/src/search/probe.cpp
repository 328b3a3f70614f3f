#include "interp/probe.h"

#include <algorithm>
#include <random>

#include "interp/program_system.h"

namespace druba {
namespace {

constexpr uint32_t kManyThreads = 300;
constexpr uint64_t kSteps = 12'000;
constexpr uint64_t kInstructions = 1'000'000;
constexpr uint64_t kStepsBetweenBirths = 600;  // For a run that only looks for many threads.
constexpr unsigned kHabits = 3;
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
  // A habit other than zero takes a different way at some of the places that offer a choice.
  Prober(const Program& program, unsigned habit)
      : habit_(habit),
        system_(program, probeRules(program), largeSamples(), false),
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
      // Unless it chooses at random, a run that is back where it was goes round for ever.
      const size_t rounds = roundEnds_.size();
      if (moved && habit_ <= 1 && roundEnds_.intern(state_) <= rounds) return {};
    }
    return {.ends = true};
  }

  bool hadChoice() const { return hadChoice_; }

 private:
  bool spent() const {
    return steps_ > kSteps || instructions_ > kInstructions ||
           (habit_ != 0 && steps_ > lastBirth_ + kStepsBetweenBirths);
  }

  bool takeTurn(uint32_t slot) {
    bool moved = false;
    for (uint32_t lead = slot == 0 ? kLead : 1; lead > 0 && !spent() && threadCount(state_) <= kManyThreads;
         --lead) {
      const size_t before = state_.size();
      if (slot >= threadCount(state_) || !step(slot)) break;
      moved = true;
      if (state_.size() <= before) continue;
      lead = kLead;
      lastBirth_ = steps_;
    }
    return moved;
  }

  // Of the ways that keep the thread going, takes the first with the largest input, or what the habit likes.
  bool step(uint32_t slot) {
    if (!mayMove(runner_.codec(), state_, slot)) return false;
    std::optional<std::pair<bool, int64_t>> best;
    int64_t way = 0;
    events_.clear();
    ++steps_;
    runner_.forEachWay(state_, slot, [&](const Outcome& outcome, StateView next) {
      instructions_ += outcome.instructions;
      const auto input = std::ranges::find(events_, Event::Kind::Input, &Event::kind);
      const int64_t value = input == events_.end() ? 0 : static_cast<int64_t>(input->value.bits);
      const Thread<Word>& mover = runner_.machine().mover();
      std::pair score(mover.header.status != ThreadStatus::Halted,
                      value > static_cast<int64_t>(Probe::kMany) ? 3 : value);
      if (habit_ == 1) score.second = value == static_cast<int64_t>(Probe::kMany) ? value : way;
      if (habit_ > 1) score.second = static_cast<int64_t>(random_());
      if (!outcome.spurious && ++way > 1) hadChoice_ = true;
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

  unsigned habit_;
  std::minstd_rand random_{habit_};
  bool hadChoice_ = false;
  uint64_t lastBirth_ = 0;
  ProgramSystem system_;
  StepRunner runner_;
  StateWords state_;
  StateWords next_;
  InternTable roundEnds_;
  std::vector<Event> events_;
  uint64_t steps_ = 0;
  uint64_t instructions_ = 0;
};

}  // namespace

Probe probe(const Program& program) {
  Prober first(program, 0);
  Probe found = first.run();
  for (unsigned habit = 1; habit < kHabits && first.hadChoice() && !found.manyThreads; ++habit) {
    const Probe other = Prober(program, habit).run();
    found = {other.manyThreads, found.ends && other.ends};
  }
  return found;
}

}  // namespace druba
