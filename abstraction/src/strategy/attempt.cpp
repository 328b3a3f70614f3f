#include "strategy/attempt.h"

#include <algorithm>

namespace druba {

Attempt::Attempt(const Ground& ground, const Settings& settings, const SymbolicSystem::OnKept& onKept)
    : states_(ground.states),
      cells_(ground.cells),
      settings_(settings),
      system_(ground.concrete, ground.cells, ground.counters, ground.terms, settings.system, onKept),
      flow_(system_),
      given_(system_),
      context_{system_, flow_, given_, ground.finder, seeds_},
      mining_(system_, flow_, given_, seeds_),
      hiddenAtStart_(cells_.hiddenCount()) {}

void Attempt::sowSome() {
  const uint64_t limit = ++work_ + tuning::kSlice;
  const size_t end = std::min(states_.size(), 2 * sownStates_ + 64);
  while (sownStates_ < end && work_ < limit) sowNext();
}

// The steps from the seeds show which other cells the hidden values reach. Those are then hidden too.
std::span<const Seed> Attempt::sowNext() {
  const uint64_t before = system_.work();
  const size_t first = seeds_.size();
  for (const Filled& filled : system_.abstract(states_[sownStates_++])) {
    seeds_.push_back({filled.skeleton, valuesAt(system_.terms(), filled, {})});
    if (!sownSkeletons_.insert(filled.skeleton).second) continue;
    for (const Path* path : system_.paths(filled.skeleton)) flow_.see(*path);
  }
  work_ += system_.work() - before;
  return std::span(seeds_).subspan(first);
}

bool Attempt::noteWithdrawal(const ClosureFailure& failure) {
  if (failure.kind == ClosureFailure::Kind::PathFails && failure.path->end == Path::End::Withdraws)
    withdrawal_ = failure.path->trouble.withdrawal;
  return withdrawal_.has_value();
}

void Attempt::noteDoubt(const ClosureFailure& failure) {
  doubt_ = accountOfFailure(context_, failure);
  metUnsupported_ = failure.path->end == Path::End::Unsupported;
}

}  // namespace druba
