#include "trial/few_of_many.h"

#include <map>

namespace druba {
namespace {

constexpr unsigned kShortRuns = 400;
constexpr unsigned kStepsOfShortRun = 48;
constexpr unsigned kMostOthers = 3;

// The first two and the last of those that stand at one place. That tells functions apart, and not arguments.
std::vector<uint32_t> representativesIn(StateView state, const ThreadCodec& codec) {
  std::map<std::pair<Pc, uint64_t>, std::vector<uint32_t>> alike;
  Thread<Word> thread;
  for (uint32_t slot = 1; slot < threadCount(state); ++slot) {
    codec.unpack(state[slot + 1], thread);
    if (thread.frames.empty()) continue;
    // A thread that has not begun has its function in its first register.
    std::vector<uint32_t>& slots = alike[{thread.frames.back().pc, thread.registers.front().bits}];
    if (slots.size() == kMostOthers) slots.pop_back();
    slots.push_back(slot);
  }
  std::vector<uint32_t> all;
  for (const auto& [place, slots] : alike) llvm::append_range(all, slots);
  return all;
}

}  // namespace

bool failsAmongFew(TrialRun& trial, const TrialRun::Point& start) {
  const std::vector<uint32_t> others = representativesIn(start.state, trial.runner().codec());
  std::minstd_rand random;
  for (unsigned run = 0; run < kShortRuns && !others.empty(); ++run) {
    trial.goBackTo(start);
    std::vector<uint32_t> slots{0};
    while (slots.size() <= 1 + run % kMostOthers) slots.push_back(others[random() % others.size()]);
    const unsigned patience = 2U << run / kMostOthers % 3;
    uint32_t slot = slots[random() % slots.size()];
    for (unsigned step = 0; step < kStepsOfShortRun; ++step) {
      const bool moved = trial.step(slot);
      if (trial.failure()) return true;
      // The slots would move up.
      if (moved && (trial.outcome().left || trial.outcome().joined != Outcome::kNoSlot)) break;
      if (!moved || random() % patience == 0) slot = slots[random() % slots.size()];
    }
  }
  return false;
}

}  // namespace druba
