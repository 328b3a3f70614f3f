#include "strategy/algorithm1.h"

#include <algorithm>
#include <utility>

namespace druba {

// Each loop asks only how far the bounds are past the last growth, so a call after a pause finds its place.
Algorithm1::Answer Algorithm1::run(Search::Observer add, ClosureTest isClosed, uint64_t stateLimit) {
  const auto r = [&] { return increments_.back().bounds.rounds; };
  const auto d = [&] { return increments_.back().bounds.delays; };
  const auto n = [&] { return search_.mostThreads(); };
  const auto hasRoundPlateau = [&] { return r() >= plateau_.bounds.rounds + 1; };
  const auto hasDelayPlateau = [&] { return d() + 1 >= plateau_.bounds.delays + n(); };

  do {
    while (!hasRoundPlateau()) {
      if (const std::optional<Answer> end = raiseTo({r() + 1, d()}, add, stateLimit)) return *end;
    }
    while (hasRoundPlateau() && !hasDelayPlateau()) {
      if (const std::optional<Answer> end = raiseTo({r(), d() + 1}, add, stateLimit)) return *end;
    }
  } while (!hasRoundPlateau());  // A delay brought a new abstract state: the paper's goto.

  const std::optional<bool> closed = isClosed();
  if (!closed) return Answer::Paused;
  if (*closed) return Answer::Safe;
  plateau_ = increments_.back();
  return Answer::Unknown;
}

std::optional<Algorithm1::Answer> Algorithm1::raiseTo(Bounds bounds, Search::Observer add,
                                                      uint64_t stateLimit) {
  const auto observe = [&](StateId id, StateView state) { return add(id, state) && (grew_ = true); };
  if (const std::optional<Stop> stop = search_.finishRounds(bounds, observe, stateLimit)) {
    return stop == Stop::Failure  ? Answer::Violation
           : stop == Stop::Paused ? Answer::Paused
                                  : Answer::OutOfBudget;
  }
  increments_.push_back({bounds, search_.size(), search_.images()});
  if (std::exchange(grew_, false)) plateau_ = increments_.back();
  return std::nullopt;
}

// States are stored in order of discovery, so the last new one tells where the plateau of the new α begins.
void Algorithm1::abstractAgain(Search::Observer add) {
  uint64_t needed = 0;
  search_.observeAgain([&](StateId id, StateView state) {
    const bool isNew = add(id, state);
    if (isNew) needed = static_cast<uint64_t>(id) + 1;
    return isNew;
  });
  const auto growth = std::ranges::lower_bound(increments_, needed, {}, &Increment::states);
  grew_ = growth == increments_.end();
  plateau_ = grew_ ? increments_.back() : *growth;
}

void Algorithm1::describePlateau(Proof& proof, Statistics& stats) const {
  proof.plateau = {plateau_.bounds.rounds, plateau_.bounds.delays};
  stats.plateauImages = search_.images() - plateau_.images;
}

}  // namespace druba
