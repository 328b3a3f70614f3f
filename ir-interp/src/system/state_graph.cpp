#include "interp/system/state_graph.h"

namespace druba {

StateGraph::StateGraph(ProgramSystem& system, StateView start) : system_(system), runner_(system) {
  runner_.machine().listener().dependencies().switchOn();
  states_.intern(start);
}

std::optional<StateId> StateGraph::expandNext(Filter keeps) {
  if (expanded_ == size()) return std::nullopt;
  const StateId from{expanded_++};
  const StateView state = (*this)[from];
  for (uint32_t slot = 0; slot < threadCount(state); ++slot) {
    if (!mayMove(runner_.codec(), state, slot)) continue;
    runner_.forEachWay(state, slot, [&](const Outcome& outcome, StateView next) {
      const FootprintId accesses = runner_.machine().listener().dependencies().take();
      if (!keeps(slot, outcome) || outcome.kind != Outcome::Kind::Moved) return true;
      StateWords target(next.begin(), next.end());
      system_.symmetry().canonicalise(runner_.codec(), target);
      transitions_.push_back({from,
                              StateId{states_.intern(target) - 1},
                              {ThreadId{slot}, runner_.domain().taken(), accesses, outcome.spurious}});
      return true;
    });
  }
  return from;
}

}  // namespace druba
