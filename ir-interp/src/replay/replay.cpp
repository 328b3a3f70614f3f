#include "interp/replay.h"

#include <absl/container/flat_hash_map.h>

#include "replay/explanations.h"
#include "replay/narrator.h"
#include "replay/plain_run.h"

namespace druba {
namespace {

std::optional<Violation> deadlockOf(PlainRun& run, const History& history) {
  const std::vector<StuckThread> stuck = run.deadlock();
  if (stuck.empty()) return std::nullopt;
  std::vector<Pc> waitsAt;
  for (const StuckThread& thread : stuck) {
    run.runner().forEachWay(run.state(), thread.slot, [](const Outcome& outcome, StateView) {
      return outcome.kind != Outcome::Kind::Blocked;
    });
    waitsAt.push_back(run.runner().machine().trouble().pc);
  }
  return explainDeadlock(history, stuck, waitsAt, run.labels());
}

}  // namespace

Replayed replaySchedule(const Program& program, const Schedule& schedule, Checks checks, bool inFull) {
  PlainRun run(program, checks, schedule.revision);
  History history(program);
  std::vector<TraceEvent> middle;
  if (inFull) history.onSkipped = [&](const History::Line& line) { middle.push_back(tell(history, line)); };
  const Machine<Concrete>& machine = run.runner().machine();
  const PlainRun::End end = run.follow(
      schedule, [&](uint32_t thread, const std::vector<Event>& events, const SlotLabels& before, bool moved) {
        history.hear(thread, events, before);
        if (moved) history.lookAt(thread, machine.mover());
      });
  const uint32_t thread = end.turn < schedule.turns.size() ? schedule.turns[end.turn].thread : 0;
  Replayed replayed;
  if (end.kind == PlainRun::End::Kind::CannotMove) {
    replayed.misfit = "the schedule runs thread " + std::to_string(thread) + " when it cannot move";
  } else if (end.kind == PlainRun::End::Kind::Unsupported) {
    replayed.misfit = machine.trouble().message;
  } else if (end.kind == PlainRun::End::Kind::Fault) {
    replayed.violation = explainFault(history, thread, machine.trouble(), machine.mover());
  } else if (const std::optional<Conflict>& race = run.race()) {
    replayed.violation = explainRace(history, thread, run.labels()[race->slot], race->access);
  } else {
    replayed.violation = deadlockOf(run, history);
  }
  if (!replayed.violation) return replayed;
  Violation& violation = *replayed.violation;
  violation.schedule = schedule;
  violation.leftOut = history.skipped() - middle.size();
  if (!middle.empty()) {
    const auto gap = violation.trace.erase(violation.trace.begin() + std::ssize(history.opening()));
    violation.trace.insert(gap, std::move_iterator(middle.begin()), std::move_iterator(middle.end()));
  }
  return replayed;
}

// A thread runs the same instructions under any reduction. An unreduced step may run past the end of a
// stride, but only through private work, whose choices are known from the later strides.
Schedule scheduleOf(const Program& program, const std::vector<Stride>& strides, Checks checks) {
  struct Progress {
    uint64_t due = 0;
    uint64_t done = 0;
    std::deque<uint64_t> script;
  };
  absl::flat_hash_map<uint32_t, Progress> threads;
  for (const Stride& stride : strides) {
    std::deque<uint64_t>& script = threads[stride.thread].script;
    script.insert(script.end(), stride.choices.begin(), stride.choices.end());
  }
  PlainRun run(program, checks);
  Schedule schedule;
  for (const Stride& stride : strides) {
    Progress& thread = threads[stride.thread];
    for (thread.due += stride.instructions; thread.done < thread.due;) {
      const std::optional<Outcome> outcome = run.step(stride.thread, thread.script, nullptr);
      if (!outcome || outcome->kind == Outcome::Kind::Blocked) return schedule;
      if (schedule.turns.empty() || schedule.turns.back().thread != stride.thread)
        schedule.turns.push_back({stride.thread});
      Schedule::Turn& turn = schedule.turns.back();
      const std::vector<uint64_t>& taken = run.runner().domain().taken();
      turn.choices.insert(turn.choices.end(), taken.begin(), taken.end());
      ++turn.steps;
      if (outcome->kind != Outcome::Kind::Moved || run.race() || outcome->instructions == 0) return schedule;
      thread.done += outcome->instructions;
    }
  }
  return schedule;
}

}  // namespace druba
