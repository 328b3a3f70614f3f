#include "interp/vacuity.h"

#include <algorithm>
#include <random>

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

struct Expansion {
  std::vector<StateWords> successors;
  bool doomed = false;
  bool complete = true;  // Each step could be followed.
};

Expansion expansionOf(ProgramSystem& system, StepRunner& runner, StateView state) {
  Expansion found;
  for (uint32_t slot = 0; slot < threadCount(state); ++slot) {
    if (!mayMove(runner.codec(), state, slot)) continue;
    bool allFail = true;
    runner.forEachWay(state, slot, [&](const Outcome& outcome, StateView next) {
      allFail = allFail && outcome.failedAssumption;
      if (outcome.kind == Outcome::Kind::Moved && !outcome.failedAssumption)
        system.canonicalise(runner.codec(), found.successors.emplace_back(next.begin(), next.end()));
      found.complete = found.complete && !outcome.atThreadLimit &&
                       (outcome.kind == Outcome::Kind::Moved || outcome.kind == Outcome::Kind::Blocked);
      return true;
    });
    found.doomed = found.doomed || allFail;
  }
  return found;
}

// Spares most endless programs a second search.
bool walksFreely(ProgramSystem& system, StepRunner& runner) {
  constexpr unsigned kLongWalk = 3000;
  std::minstd_rand random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same walk each time.
  Expansion last = expansionOf(system, runner, system.initial());
  for (unsigned steps = 0; steps < kLongWalk && !last.successors.empty(); ++steps)
    last = expansionOf(system, runner, StateWords(last.successors[random() % last.successors.size()]));
  return !last.doomed;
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
  StepRunner runner(system);
  if (walksFreely(system, runner)) return false;
  AssumptionGraph graph;
  InternTable states;
  states.intern(system.initial());
  for (uint32_t id = 1; id <= states.size(); ++id) {
    const Expansion expansion = expansionOf(system, runner, states[id]);
    if (!expansion.complete || states.size() > mostStates || budget.exceeded() != Budget::Limit::None)
      return false;
    graph.doomed.push_back(expansion.doomed);
    for (const StateWords& next : expansion.successors)
      graph.steps.emplace_back(id - 1, states.intern(next) - 1);
  }
  return graph.endsEveryRun();
}

}  // namespace druba
