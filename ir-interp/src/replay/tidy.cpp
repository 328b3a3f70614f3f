#include "replay/tidy.h"

#include <algorithm>
#include <utility>

#include "replay/plain_run.h"

namespace druba {
namespace {

constexpr uint64_t kCostOfStart = 20;

// Cuts off what the run did not need.
std::optional<Signature> failureOf(const Program& program, Schedule& schedule, const Rules& rules,
                                   uint64_t& steps) {
  PlainRun run(program, rules);
  const PlainRun::End end = run.follow(schedule, nullptr);
  steps += kCostOfStart + end.steps;
  if (end.kind == PlainRun::End::Kind::Complete) return signatureOf(run.deadlock());
  schedule.turns.resize(end.turn + 1);
  schedule.turns.back().steps = end.stepsOfTurn;
  if (const std::optional<Conflict>& race = run.race()) return signatureOf(*race);
  if (end.kind != PlainRun::End::Kind::Fault) return std::nullopt;
  return signatureOf(run.runner().machine().trouble());
}

// With fewer turns: without the one at `index`, or with it next to its thread's next one.
std::vector<Schedule> neighboursOf(const Schedule& schedule, ptrdiff_t index) {
  std::vector<Schedule::Turn> turns = schedule.turns;
  turns.erase(turns.begin() + index);
  std::vector<Schedule> neighbours{fused(turns)};
  const ptrdiff_t next = std::ranges::find(turns.begin() + index, turns.end(), schedule.turns[index].thread,
                                           &Schedule::Turn::thread) -
                         turns.begin();
  if (next == std::ssize(turns)) return neighbours;
  turns.insert(turns.begin() + next, schedule.turns[index]);
  neighbours.push_back(fused(turns));
  std::rotate(turns.begin() + index, turns.begin() + next, turns.begin() + next + 2);
  neighbours.push_back(fused(turns));
  return neighbours;
}

}  // namespace

Schedule fused(const std::vector<Schedule::Turn>& turns) {
  Schedule schedule;
  for (const Schedule::Turn& turn : turns) {
    if (schedule.turns.empty() || schedule.turns.back().thread != turn.thread || turn.drains != 0)
      schedule.turns.push_back({.thread = turn.thread, .drains = turn.drains});
    Schedule::Turn& last = schedule.turns.back();
    last.steps += turn.steps;
    last.choices.insert(last.choices.end(), turn.choices.begin(), turn.choices.end());
  }
  return schedule;
}

Schedule tidied(const Program& program, Schedule schedule, const Rules& rules) {
  uint64_t steps = 0;
  const std::optional<Signature> wanted = failureOf(program, schedule, rules, steps);
  const auto improve = [&](ptrdiff_t index) {
    for (Schedule& neighbour : neighboursOf(schedule, index)) {
      if (neighbour.turns.size() >= schedule.turns.size() ||
          failureOf(program, neighbour, rules, steps) != wanted)
        continue;
      schedule.turns = std::move(neighbour.turns);
      return true;
    }
    return false;
  };
  // Each improvement takes a turn away.
  for (bool improved = wanted.has_value(); std::exchange(improved, false);) {
    for (ptrdiff_t index = 0; index < std::ssize(schedule.turns) && steps < kTidyingSteps;) {
      if (improve(index)) {
        improved = true;
      } else {
        ++index;
      }
    }
  }
  return schedule;
}

}  // namespace druba
