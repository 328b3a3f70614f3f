#include "search/diagnosis.h"

#include <algorithm>

#include "replay/plain_run.h"

namespace druba {
namespace {

using WayVisitor = llvm::function_ref<bool(uint32_t slot, const Outcome&, StateView)>;

// Stops, and returns true, once `found` does.
bool anyWay(StepRunner& runner, StateView state, WayVisitor found) {
  bool done = false;
  for (uint32_t slot = 0; slot < threadCount(state) && !done; ++slot) {
    if (!mayMove(runner.codec(), state, slot)) continue;
    runner.forEachWay(state, slot, [&](const Outcome& outcome, StateView next) {
      done = found(slot, outcome, next);
      return !done;
    });
  }
  return done;
}

bool sameThreads(StateView a, StateView b, bool inAnyOrder) {
  if (a[0] != b[0] || a[1] != b[1]) return false;
  return inAnyOrder ? std::ranges::is_permutation(a, b) : std::ranges::equal(a, b);
}

}  // namespace

std::optional<Withdrawal> withdrawalOf(ProgramSystem& system, const FailingRun& run) {
  if (!run.inStep) return std::nullopt;
  StepRunner runner(system);
  std::optional<Withdrawal> withdrawal;
  anyWay(runner, run.states.back(), [&](uint32_t slot, const Outcome& outcome, StateView next) {
    if (outcome.kind == Outcome::Kind::Withdraws) withdrawal = runner.machine().trouble().withdrawal;
    if (outcome.kind != Outcome::Kind::Moved) return withdrawal.has_value();
    const auto conflict = findConflict(system.parts(), runner.codec(), outcome, slot, next);
    if (conflict && !conflict->isRace()) withdrawal = conflict->withdrawal();
    return withdrawal.has_value();
  });
  return withdrawal;
}

std::vector<Stride> stridesOf(ProgramSystem& system, const FailingRun& run) {
  StepRunner runner(system);
  std::vector<Stride> strides;
  SlotLabels labels;
  StateWords state = run.states.front();
  StateWords successor;
  const bool interchangeable = system.rules().naming != Naming::Exact;
  const auto take = [&](uint32_t slot, const Outcome& outcome) {
    strides.push_back({labels[slot], outcome.instructions, runner.domain().taken(), outcome.drained});
    if (outcome.kind == Outcome::Kind::Moved) labels.update(slot, outcome);
  };

  for (const StateWords& wanted : std::span(run.states).subspan(1)) {
    const bool found = anyWay(runner, state, [&](uint32_t slot, const Outcome& outcome, StateView next) {
      if (outcome.kind != Outcome::Kind::Moved || !sameThreads(next, wanted, interchangeable)) return false;
      take(slot, outcome);
      successor.assign(next.begin(), next.end());
      return true;
    });
    if (!found) return strides;
    state.swap(successor);
  }
  if (!run.inStep) return strides;

  anyWay(runner, state, [&](uint32_t slot, const Outcome& outcome, StateView next) {
    if (outcome.kind == Outcome::Kind::Faulted) {
      take(slot, outcome);
      ++strides.back().instructions;
      return true;
    }
    if (outcome.kind != Outcome::Kind::Moved) return false;
    const auto race = findConflict(system.parts(), runner.codec(), outcome, slot, next);
    if (!race) return false;
    take(slot, outcome);
    stopAtRace(strides, labels[race->slot]);
    return true;
  });
  return strides;
}

}  // namespace druba
