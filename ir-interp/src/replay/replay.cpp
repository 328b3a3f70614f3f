#include "interp/replay.h"

#include <absl/container/flat_hash_map.h>

#include "replay/explanations.h"
#include "replay/plain_run.h"

namespace druba {
namespace {

class Replayer {
 public:
  Replayer(const Program& program, Checks checks)
      : checks_(checks), run_(program, checks), history_(program) {}

  Replayed follow(const Schedule& schedule) {
    for (const Schedule::Turn& turn : schedule.turns) {
      std::deque<uint64_t> script(turn.choices.begin(), turn.choices.end());
      for (uint64_t step = 0; step < turn.steps; ++step) {
        if (std::optional<Replayed> end = take(turn.thread, script)) return std::move(*end);
      }
    }
    return {deadlock(), {}};
  }

 private:
  std::optional<Replayed> take(uint32_t thread, std::deque<uint64_t>& script) {
    events_.clear();
    const SlotLabels before = run_.labels();
    const std::optional<Outcome> outcome = run_.step(thread, script, &events_);
    if (!outcome || outcome->kind == Outcome::Kind::Blocked) {
      return Replayed{std::nullopt,
                      "the schedule runs thread " + std::to_string(thread) + " when it cannot move"};
    }
    history_.hear(thread, events_, before);
    const Machine<Concrete>& machine = run_.runner().machine();
    if (outcome->kind == Outcome::Kind::Faulted)
      return Replayed{explainFault(history_, thread, machine.trouble(), machine.mover()), {}};
    if (outcome->kind != Outcome::Kind::Moved) return Replayed{std::nullopt, machine.trouble().message};
    history_.lookAt(thread, machine.mover());
    if (const std::optional<Conflict>& race = run_.race()) {
      return Replayed{explainRace(history_, thread, run_.labels()[race->slot], race->access), {}};
    }
    return std::nullopt;
  }

  std::optional<Violation> deadlock() {
    if (!checks_.has(ViolationKind::Deadlock)) return std::nullopt;
    const std::vector<StuckThread> stuck = run_.runner().deadlock(run_.state());
    if (stuck.empty()) return std::nullopt;
    std::vector<Pc> waitsAt;
    for (const StuckThread& thread : stuck) {
      run_.runner().forEachWay(run_.state(), thread.slot, [](const Outcome& outcome, StateView) {
        return outcome.kind != Outcome::Kind::Blocked;
      });
      waitsAt.push_back(run_.runner().machine().trouble().pc);
    }
    return explainDeadlock(history_, stuck, waitsAt, run_.labels());
  }

  Checks checks_;
  PlainRun run_;
  History history_;
  std::vector<Event> events_;
};

}  // namespace

Replayed replaySchedule(const Program& program, const Schedule& schedule, Checks checks) {
  Replayed replayed = Replayer(program, checks).follow(schedule);
  if (replayed.violation) replayed.violation->schedule = schedule;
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
