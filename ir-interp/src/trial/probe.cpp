#include "interp/trial/probe.h"

#include "trial/trial_run.h"

namespace druba {
namespace {

constexpr uint64_t kSteps = 12'000;
constexpr uint64_t kInstructions = 1'000'000;
constexpr uint64_t kStepsBetweenBirths = 600;  // For a run that only looks for many threads.
constexpr unsigned kHabits = 3;
constexpr uint32_t kLead = 40;  // How many steps a creator may take since it last created a thread.

class Prober {
 public:
  Prober(const Program& program, Checks checks, unsigned habit)
      : habit_(habit), trial_(program, checks, habit) {}

  Probe run() {
    for (bool moved = true; moved;) {
      moved = false;
      for (uint32_t slot = 0; slot < trial_.threads(); ++slot) {
        moved = takeTurn(slot) || moved;
        if (hasMany()) return {.manyThreads = true, .habit = habit_};
        if (spent()) return {};
      }
      // Unless it chooses at random, a run that is back where it was goes round for ever.
      const size_t rounds = roundEnds_.size();
      if (moved && habit_ <= 1 && roundEnds_.intern(trial_.state()) <= rounds) return {};
    }
    return {.ends = true};
  }

  bool hadChoice() const { return trial_.hadChoice(); }

 private:
  bool hasMany() const { return trial_.threads() > Probe::kManyThreads; }
  bool spent() const {
    return trial_.steps() > kSteps || trial_.instructions() > kInstructions ||
           (habit_ != 0 && trial_.steps() > lastBirth_ + kStepsBetweenBirths);
  }

  bool takeTurn(uint32_t slot) {
    bool moved = false;
    for (uint32_t lead = slot == 0 ? kLead : 1; lead > 0 && !spent() && !hasMany(); --lead) {
      const uint32_t before = trial_.threads();
      if (slot >= before || !trial_.step(slot)) break;
      moved = true;
      if (trial_.threads() <= before) continue;
      lead = kLead;
      lastBirth_ = trial_.steps();
    }
    return moved;
  }

  unsigned habit_;
  TrialRun trial_;
  uint64_t lastBirth_ = 0;
  InternTable roundEnds_;
};

}  // namespace

Probe probe(const Program& program, Checks checks) {
  Prober first(program, checks, 0);
  Probe found = first.run();
  for (unsigned habit = 1; habit < kHabits && first.hadChoice() && !found.manyThreads; ++habit) {
    const Probe other = Prober(program, checks, habit).run();
    found = {other.manyThreads, found.ends && other.ends, habit};
  }
  return found;
}

}  // namespace druba
