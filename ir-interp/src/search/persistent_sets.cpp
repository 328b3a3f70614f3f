#include "search/persistent_sets.h"

#include <llvm/ADT/STLExtras.h>

#include <numeric>

namespace druba {
namespace {

bool anyExclusive(StateView state) {
  return std::ranges::any_of(state.subspan(1), [](uint32_t word) { return (word & kExclusive) != 0; });
}

}  // namespace

PersistentSets::PersistentSets(ProgramSystem& system)
    : stepper_(system, trace_), codec_(system.program(), system.parts().threads), futures_(system) {}

bool PersistentSets::expand(StateView state, bool reduce, Image& successors) {
  const uint32_t threads = threadCount(state);
  state_ = state;
  failed_ = false;
  exclusive_ = anyExclusive(state);
  if (steps_.size() < threads) steps_.resize(threads);
  for (uint32_t slot = 0; slot < threads; ++slot) {
    steps_[slot].future = (state[slot + 1] & kIdle) != 0 ? nullptr : &futures_.of(state[slot + 1]);
    steps_[slot].known = false;
    steps_[slot].seed = 0;
  }

  best_.resize(threads);
  std::iota(best_.begin(), best_.end(), 0U);
  size_t fewest = reduce && !exclusive_ && (leftOut_ || hasRivalMovers()) ? SIZE_MAX : 0;
  for (uint32_t seed = 0; seed < threads && fewest > 1; ++seed) {
    if (steps_[seed].future == nullptr) continue;
    if (const std::optional<size_t> movers = grow(seed, fewest)) {
      fewest = *movers;
      best_.swap(members_);
    }
  }

  size_t running = std::ranges::count_if(std::span(steps_).first(threads), [](const Step& step) {
    return step.future != nullptr && (!step.known || step.image.size() != 0);
  });
  for (const uint32_t slot : best_) {
    if (steps_[slot].future == nullptr) continue;
    if (!steps_[slot].known || steps_[slot].image.size() != 0) --running;
    const Image& image = stepOf(slot).image;
    for (size_t index = 0; index < image.size(); ++index) successors.add(image[index]);
  }
  if (failed_) successors.fail();
  return leftOut_ = running != 0;
}

// Where threads queue up, mostly one alone can move, and there is nothing to choose.
bool PersistentSets::hasRivalMovers() {
  unsigned movers = 0;
  for (uint32_t slot = 0; slot < threadCount(state_) && movers < 2; ++slot) {
    if (steps_[slot].future != nullptr && stepOf(slot).image.size() != 0) ++movers;
  }
  return movers == 2;
}

// Leaves in `members_` the least persistent set that has this thread, and gives how many of them can move.
// Gives nothing if the set is of no use: it has no key, or as many movers as `limit`, or an earlier seed.
std::optional<size_t> PersistentSets::grow(uint32_t seed, size_t limit) {
  size_t movers = 0;
  bool hasKey = false;
  members_.assign(1, seed);
  steps_[seed].seed = seed + 1;
  for (size_t index = 0; index < members_.size(); ++index) {
    const uint32_t member = members_[index];
    const Step& step = stepOf(member);
    hasKey = hasKey || step.key;
    movers += step.image.size() != 0 ? 1 : 0;
    if (step.universal || movers >= limit) return std::nullopt;
    const std::span<const Futures::Use> uses = futures_.uses(step.dependencies);
    for (uint32_t slot = 0; slot < threadCount(state_); ++slot) {
      Step& other = steps_[slot];
      if (other.future == nullptr || other.seed == seed + 1) continue;
      // The stepper leaves a thread's successors to its twin.
      const bool standsIn = slot + 1 == member && state_[slot + 1] == state_[member + 1];
      if (!standsIn && !Futures::conflict(uses, *other.future) &&
          !Futures::conflict(step.laterUses, *other.future))
        continue;
      if (slot < seed) return std::nullopt;
      other.seed = seed + 1;
      members_.push_back(slot);
    }
  }
  return hasKey ? std::optional(movers) : std::nullopt;
}

const PersistentSets::Step& PersistentSets::findStep(uint32_t slot) {
  Step& step = steps_[slot];
  step.known = true;
  run(state_, slot, !exclusive_, step.image);
  failed_ = failed_ || step.image.failed();
  step.key = step.image.size() != 0 && !trace_.waits &&
             ((state_[slot + 1] & kMayBlock) == 0 || !joinMayWait(codec_, state_, slot));
  step.universal = false;
  step.dependencies = trace_.dependencies;
  step.laterUses.clear();
  if (llvm::any_of(trace_.heirs, [](uint32_t word) { return (word & kExclusive) != 0; })) {
    addExclusiveSteps(step);
  }
  return step;
}

// No other thread can get between a step and the exclusive one that follows it, so they count as one.
void PersistentSets::addExclusiveSteps(Step& step) {
  for (size_t index = 0; index < step.image.size(); ++index) {
    const StateView next = step.image[index];
    for (uint32_t slot = 0; slot < threadCount(next); ++slot) {
      if ((next[slot + 1] & kExclusive) == 0) continue;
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
  image.clear();
  free ? stepper_.imageOfFree(state, ThreadId{slot}, image) : stepper_.image(state, ThreadId{slot}, image);
  grew_ = futures_.learn(state[slot + 1], trace_) || grew_;
}

}  // namespace druba
