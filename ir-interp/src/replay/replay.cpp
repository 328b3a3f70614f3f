#include "interp/replay/replay.h"

#include "interp/system/state_graph.h"
#include "replay/explanations.h"
#include "replay/narrator.h"
#include "replay/plain_run.h"
#include "replay/shorten.h"
#include "replay/stuck.h"
#include "replay/tidy.h"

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

// `follow` takes the run along `schedule`, which it may be making as it goes. Without a `prover`, no hang is
// looked for.
Replayed tellRun(const Program& program, PlainRun& run, const Schedule& schedule, bool inFull,
                 const HangProver* prover, llvm::function_ref<PlainRun::End(PlainRun::Listener)> follow) {
  History history(program, schedule.consistency);
  std::vector<TraceEvent> middle;
  if (inFull) history.onSkipped = [&](const History::Line& line) { middle.push_back(tell(history, line)); };
  const ProgramMachine<Concrete>& machine = run.runner().machine();
  const PlainRun::End end =
      follow([&](uint32_t thread, const std::vector<Event>& events, const SlotLabels& before, bool moved) {
        history.hear(thread, events, before);
        if (moved) history.lookAt(thread, machine.mover());
      });
  const uint32_t thread = end.turn < schedule.turns.size() ? schedule.turns[end.turn].thread : 0;
  Replayed replayed;
  if (end.kind == PlainRun::End::Kind::CannotMove) {
    replayed.misfit = "the schedule runs thread " + std::to_string(thread) + " when it cannot move";
  } else if (end.kind == PlainRun::End::Kind::Unsupported) {
    replayed.misfit = machine.trouble().message;
  } else if (end.kind == PlainRun::End::Kind::Withdraws) {
    replayed.misfit = "the schedule uses an old store that was not kept";
  } else if (const std::optional<std::string_view> axiom = history.execution().brokenAxiom()) {
    replayed.misfit = "the run breaks the memory model's axiom of " + std::string(*axiom);
  } else if (end.kind == PlainRun::End::Kind::Fault && machine.trouble().fault.cause == Fault::Cause::Race) {
    replayed.violation = explainUnordered(history, thread, machine.trouble());
  } else if (end.kind == PlainRun::End::Kind::Fault) {
    replayed.violation = explainFault(history, thread, machine.trouble(), machine.mover());
  } else if (const std::optional<Conflict>& race = run.race()) {
    replayed.violation = explainRace(history, thread, run.labels()[race->slot], race->access);
  } else {
    replayed.violation = deadlockOf(run, history);
    if (!replayed.violation && prover != nullptr && run.system().rules().checks.has(ViolationKind::Hang)) {
      if (const std::optional<Hang> hang = confirmHang(run, schedule, *prover))
        replayed.violation = explainHang(history, *hang);
    }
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

}  // namespace

Replayed replaySchedule(const Program& program, const Schedule& schedule, Checks checks, bool inFull,
                        const HangProver& prover) {
  Rules rules = plainRulesFor(program, checks, schedule);
  if (checks.has(ViolationKind::Hang)) rules = rulesForHang(program, std::move(rules), schedule);
  PlainRun run(program, rules);
  return tellRun(program, run, schedule, inFull, &prover,
                 [&](PlainRun::Listener listener) { return run.follow(schedule, listener); });
}

std::optional<Violation> shortened(const Program& program, const Violation& violation, Checks checks,
                                   Budget& budget, const HangProver& prover) {
  if (!isLong(violation.schedule)) return std::nullopt;
  const Rules rules = plainRulesFor(program, checks, violation.schedule);
  const std::optional<Schedule> shorter = shortenedSchedule(program, violation.schedule, rules, budget);
  if (!shorter) return std::nullopt;
  const bool hangs = violation.kind == ViolationKind::Hang;
  for (const Schedule& schedule : hangs ? settled(program, rules, *shorter) : std::vector{*shorter}) {
    if (stepsOf(schedule) > stepsOf(violation.schedule)) break;
    std::optional<Violation> found = replaySchedule(program, schedule, checks, false, prover).violation;
    if (found && found->kind == violation.kind && !strayUnlockCanEnd(program, *found, checks)) return found;
  }
  return std::nullopt;
}

bool strayUnlockCanEnd(const Program& program, const Violation& violation, Checks checks) {
  constexpr size_t kMostWords = 200'000;
  if (violation.kind != ViolationKind::Deadlock || checks.has(ViolationKind::Misuse)) return false;
  PlainRun run(program, plainRulesFor(program, checks, violation.schedule));
  run.follow(violation.schedule, nullptr);
  StateGraph graph(run.system(), run.state());
  for (size_t words = 0; words < kMostWords; words += run.state().size()) {
    const auto state = graph.expandNext([](uint32_t, const Outcome& outcome) { return !outcome.spurious; });
    if (!state) break;
    if (run.runner().deadlock(graph[*state]).empty()) return true;
  }
  return false;
}

// A long run is followed only once.
Replayed replayStrides(const Program& program, const std::vector<Stride>& strides, const Rules& search,
                       const HangProver& prover) {
  Rules rules = plainRules(program, search.checks);
  rules.withHistory = search.withHistory;
  PlainRun run(program, rules);
  Schedule schedule{.consistency = search.checks.consistency()};
  uint64_t steps = 0;
  Replayed replayed = tellRun(program, run, schedule, false, nullptr, [&](PlainRun::Listener listener) {
    const PlainRun::End end = run.follow(strides, search.contended, listener, schedule);
    steps = end.steps;
    return end;
  });
  if (!replayed.violation && replayed.misfit.empty() && search.checks.has(ViolationKind::Hang)) {
    const auto hangAfter = [&](const Schedule& start) {
      for (const Schedule& longer : settled(program, rules, start)) {
        if (Replayed hung = replaySchedule(program, longer, search.checks, false, prover); hung.violation)
          return hung;
      }
      return Replayed();
    };
    if (Replayed hung = hangAfter(schedule); hung.violation) return hung;
    if (schedule.consistency == Consistency::C11) {
      for (const Schedule& other : withOneHeldBack(program, rules, schedule)) {
        if (Replayed hung = hangAfter(other); hung.violation) return hung;
      }
    }
  }
  if (!replayed.violation || steps > kTidyingSteps) return replayed;
  return replaySchedule(program, tidied(program, schedule, rules), search.checks);
}

}  // namespace druba
