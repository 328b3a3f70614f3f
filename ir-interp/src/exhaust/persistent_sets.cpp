#include "exhaust/persistent_sets.h"

#include <llvm/ADT/STLExtras.h>

namespace druba {
namespace {

bool anyExclusive(StateView state) {
  return std::ranges::any_of(state.subspan(1), [](uint32_t word) { return (word & kExclusive) != 0; });
}

}  // namespace

PersistentSets::PersistentSets(ProgramSystem& system)
    : stepper_(system, trace_), codec_(system.program(), system.parts().threads), futures_(system) {}

bool PersistentSets::expand(StateView state, bool reduce, Image& successors) {
  begin(state);
  std::span<const uint32_t> chosen = live_;
  size_t fewest = reduce && !exclusive_ && (leftOut_ || hasRivalMovers()) ? SIZE_MAX : 0;
  for (const uint32_t seed : live_) {
    if (fewest <= 1) break;
    if (const std::optional<size_t> movers = grow(seed, fewest)) {
      fewest = *movers;
      best_.swap(members_);
      chosen = std::span(best_).first(memberCount_);
    }
  }

  for (const uint32_t slot : chosen) {
    Step& step = stepOf(slot);
    step.chosen = true;
    for (uint32_t index = step.firstWay; index < step.firstWay + step.ways; ++index)
      successors.add(ways_[index]);
  }
  if (ways_.failed()) successors.fail();
  const auto mightMove = [](const Step& step) { return !step.chosen && (!step.known || step.ways != 0); };
  leftOut_ = chosen.size() < live_.size() &&
             llvm::any_of(live_, [&](uint32_t slot) { return mightMove(steps_[slot]); });
  return leftOut_;
}

void PersistentSets::begin(StateView state) {
  const uint32_t threads = threadCount(state);
  state_ = state;
  exclusive_ = anyExclusive(state);
  ways_.clear();
  live_.clear();
  if (steps_.size() < threads) {
    steps_.resize(threads);
    for (std::vector<uint32_t>* slots : {&members_, &best_, &outside_}) slots->resize(threads);
  }
  for (uint32_t slot = 0; slot < threads; ++slot) {
    const uint32_t word = state[slot + 1];
    if ((word & kIdle) != 0) continue;
    live_.push_back(slot);
    Step& step = steps_[slot];
    step.future = &futures_.of(word);
    step.known = false;
    step.chosen = false;
  }
}

// Where threads queue up, mostly one alone can move, and there is nothing to choose.
bool PersistentSets::hasRivalMovers() {
  unsigned movers = 0;
  return llvm::any_of(live_, [&](uint32_t slot) { return stepOf(slot).ways != 0 && ++movers == 2; });
}

// Leaves in `members_` the least persistent set that has this thread, and gives how many of them can move.
// Gives nothing if the set is of no use: it has no key, or as many movers as `limit`, or an earlier seed.
std::optional<size_t> PersistentSets::grow(uint32_t seed, size_t limit) {
  size_t movers = 0;
  bool hasKey = false;
  size_t members = 1;
  members_[0] = seed;
  std::span<const uint32_t> outside = live_;  // At first it has the seed too.
  for (size_t index = 0; index < members; ++index) {
    const uint32_t member = members_[index];
    const Step& step = stepOf(member);
    hasKey = hasKey || step.key;
    movers += step.ways != 0 ? 1 : 0;
    if (step.universal || movers >= limit) return std::nullopt;
    if (outside.empty()) continue;
    const std::span<const Futures::Use> uses = futures_.uses(step.dependencies);
    size_t left = 0;
    for (const uint32_t slot : outside) {
      if (slot == seed) continue;
      const Futures::Future& future = *steps_[slot].future;
      // The stepper leaves a thread's successors to its twin.
      const bool standsIn = slot + 1 == member && state_[slot + 1] == state_[member + 1];
      if (!standsIn && !Futures::conflict(uses, future) && !Futures::conflict(step.laterUses, future)) {
        outside_[left++] = slot;
      } else if (slot < seed) {
        return std::nullopt;
      } else {
        members_[members++] = slot;
      }
    }
    outside = std::span(outside_).first(left);
  }
  memberCount_ = members;
  return hasKey ? std::optional(movers) : std::nullopt;
}

// Where threads queue up, most steps stutter, and nothing new is to be learnt from them.
inline PersistentSets::Step& PersistentSets::stepOf(uint32_t slot) {
  Step& step = steps_[slot];
  if (std::exchange(step.known, true)) return step;
  step.universal = false;
  step.laterUses.clear();
  const std::optional<FootprintId> stutter =
      exclusive_ ? std::nullopt : stepper_.knownStutter(state_, ThreadId{slot});
  if (stutter && futures_.hasLearnt(state_[slot + 1], *stutter)) {
    ++images_;
    step.key = false;
    step.ways = 0;
    step.dependencies = *stutter;
  } else {
    findStep(slot);
  }
  return step;
}

void PersistentSets::findStep(uint32_t slot) {
  Step& step = steps_[slot];
  step.firstWay = static_cast<uint32_t>(ways_.size());
  run(state_, slot, !exclusive_, ways_);
  step.ways = static_cast<uint32_t>(ways_.size()) - step.firstWay;
  step.key = step.ways != 0 && !trace_.waits &&
             ((state_[slot + 1] & kMayBlock) == 0 || !joinMayWait(codec_, state_, slot));
  step.dependencies = trace_.dependencies;
  if (llvm::any_of(trace_.heirs, [](uint32_t word) { return (word & kExclusive) != 0; })) {
    addExclusiveSteps(step);
  }
}

// No other thread can get between a step and the exclusive one that follows it, so they count as one.
void PersistentSets::addExclusiveSteps(Step& step) {
  for (uint32_t index = step.firstWay; index < step.firstWay + step.ways; ++index) {
    const StateView next = ways_[index];
    for (uint32_t slot = 0; slot < threadCount(next); ++slot) {
      if ((next[slot + 1] & kExclusive) == 0) continue;
      ahead_.clear();
      run(next, slot, false, ahead_);
      llvm::append_range(step.laterUses, futures_.uses(trace_.dependencies));
      step.universal = step.universal || ahead_.size() == 0 || ahead_.failed() || trace_.waits;
      for (size_t after = 0; after < ahead_.size(); ++after) {
        step.universal = step.universal || anyExclusive(ahead_[after]);
      }
    }
  }
}

inline void PersistentSets::run(StateView state, uint32_t slot, bool free, Image& image) {
  ++images_;
  free ? stepper_.imageOfFree(state, ThreadId{slot}, image) : stepper_.image(state, ThreadId{slot}, image);
  grew_ = futures_.learn(state[slot + 1], trace_) || grew_;
}

}  // namespace druba
