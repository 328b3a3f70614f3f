#include "interp/search/vacuity.h"

#include <algorithm>
#include <map>
#include <random>

#include "interp/system/state_graph.h"

namespace druba {
namespace {

// Adds the states that can reach one of the set. `steps` are sorted by their target.
void addAncestors(const std::vector<std::pair<uint32_t, uint32_t>>& steps, std::vector<bool>& set) {
  std::vector<uint32_t> open;
  for (uint32_t state = 0; state < set.size(); ++state) {
    if (set[state]) open.push_back(state);
  }
  while (!open.empty()) {
    const uint32_t state = open.back();
    open.pop_back();
    for (const auto& [from, to] :
         std::ranges::equal_range(steps, state, {}, &std::pair<uint32_t, uint32_t>::second)) {
      if (!set[from]) open.push_back(from);
      set[from] = true;
    }
  }
}

// Tells from the ways through the steps of one state whether a thread is doomed there.
class Doom {
 public:
  // Whether the run goes on that way.
  bool see(uint32_t slot, const Outcome& outcome) {
    goesOn_[slot] |= !outcome.failedAssumption && !outcome.isRuledOut;
    complete_ = complete_ && !outcome.atThreadLimit &&
                (outcome.kind == Outcome::Kind::Moved || outcome.kind == Outcome::Kind::Blocked);
    return outcome.kind == Outcome::Kind::Moved && !outcome.failedAssumption;
  }
  bool isDoomed() const { return llvm::is_contained(llvm::make_second_range(goesOn_), false); }
  // Whether each step could be followed.
  bool isComplete() const { return complete_; }

 private:
  std::map<uint32_t, bool> goesOn_;  // By slot.
  bool complete_ = true;
};

// Spares most endless programs a second search.
bool walksFreely(ProgramSystem& system) {
  constexpr unsigned kLongWalk = 3000;
  std::minstd_rand random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same walk each time.
  StepRunner runner(system);
  StateWords state = system.initial();
  for (unsigned steps = 0;; ++steps) {
    Doom doom;
    std::vector<StateWords> successors;
    for (uint32_t slot = 0; slot < threadCount(state); ++slot) {
      if (!mayMove(runner.codec(), state, slot)) continue;
      runner.forEachWay(state, slot, [&](const Outcome& outcome, StateView next) {
        if (doom.see(slot, outcome)) successors.emplace_back(next.begin(), next.end());
        return true;
      });
    }
    if (successors.empty() || steps == kLongWalk) return !doom.isDoomed();
    state = successors[random() % successors.size()];
  }
}

}  // namespace

bool AssumptionGraph::endsEveryRun() const {
  auto sorted = steps;
  std::ranges::sort(sorted, {}, &std::pair<uint32_t, uint32_t>::second);
  std::vector<bool> set = doomed;
  set.flip();
  addAncestors(sorted, set);
  set.flip();
  addAncestors(sorted, set);
  return std::ranges::find(set, false) == set.end();
}

bool assumptionEndsEveryRun(ProgramSystem& system, uint64_t mostStates, Budget& budget) {
  if (walksFreely(system)) return false;
  StateGraph states(system, system.initial());
  AssumptionGraph graph;
  for (Doom doom; states.expandNext([&](uint32_t slot, const Outcome& way) { return doom.see(slot, way); });
       doom = {}) {
    if (!doom.isComplete() || states.size() > mostStates || budget.exceeded() != Budget::Limit::None)
      return false;
    graph.doomed.push_back(doom.isDoomed());
  }
  for (const Transition& step : states.transitions())
    graph.steps.emplace_back(static_cast<uint32_t>(step.from), static_cast<uint32_t>(step.to));
  return graph.endsEveryRun();
}

}  // namespace druba
