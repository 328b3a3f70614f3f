#include "replay/plain_run.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>

namespace druba {

Rules plainRules(const Program& program, Checks checks, uint32_t revision) {
  Rules rules(program, false);
  rules.checks = checks;
  rules.cutLongLoops = true;
  rules.firstRevision = revision == Schedule::kFirstRevision;
  rules.mostThreads = Rules::kMostPlainThreads;
  return rules;
}

void extend(Schedule& schedule, uint32_t thread, const std::vector<uint64_t>& choices) {
  if (schedule.turns.empty() || schedule.turns.back().thread != thread) schedule.turns.push_back({thread});
  ++schedule.turns.back().steps;
  llvm::append_range(schedule.turns.back().choices, choices);
}

std::optional<uint32_t> SlotLabels::slotOf(uint32_t label) const {
  const auto found = std::ranges::find(labels_, label);
  if (found == labels_.end()) return std::nullopt;
  return static_cast<uint32_t>(found - labels_.begin());
}

void SlotLabels::update(uint32_t slot, const Outcome& outcome) {
  if (outcome.left) labels_[slot] = Outcome::kNoSlot;
  if (outcome.joined != Outcome::kNoSlot) labels_[outcome.joined] = Outcome::kNoSlot;
  if (outcome.left || outcome.joined != Outcome::kNoSlot) std::erase(labels_, Outcome::kNoSlot);
  for (uint32_t child = 0; child < outcome.born; ++child) labels_.push_back(created_++);
}

PlainRun::PlainRun(const Program& program, Checks checks, uint32_t revision)
    : system_(program, plainRules(program, checks, revision), {}, false),
      runner_(system_),
      state_(system_.initial()) {}

PlainRun::End::Kind PlainRun::take(uint32_t thread, std::deque<uint64_t>& script, Listener listener) {
  events_.clear();
  if (listener) before_ = labels_;
  const std::optional<Outcome> outcome = step(thread, script, listener ? &events_ : nullptr);
  if (!outcome || outcome->kind == Outcome::Kind::Blocked) return End::Kind::CannotMove;
  instructions_ = outcome->instructions;
  if (listener) listener(thread, events_, before_, outcome->kind == Outcome::Kind::Moved);
  if (outcome->kind == Outcome::Kind::Moved) return race_ ? End::Kind::Race : End::Kind::Complete;
  return outcome->kind == Outcome::Kind::Faulted ? End::Kind::Fault : End::Kind::Unsupported;
}

// A thread runs the same instructions under any reduction. An unreduced step may run past the end of a
// stride, but only through private work, whose choices are known from the later strides.
PlainRun::End PlainRun::follow(const std::vector<Stride>& strides, Listener listener, Schedule& schedule) {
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
  End end;
  for (const Stride& stride : strides) {
    Progress& thread = threads[stride.thread];
    for (thread.due += stride.instructions; thread.done < thread.due; thread.done += instructions_) {
      const End::Kind kind = take(stride.thread, thread.script, listener);
      if (kind == End::Kind::CannotMove) return end;
      extend(schedule, stride.thread, runner_.domain().taken());
      end = {kind, schedule.turns.size() - 1, schedule.turns.back().steps, end.steps + 1};
      if (kind != End::Kind::Complete || instructions_ == 0) return end;
    }
  }
  return end;
}

PlainRun::End PlainRun::follow(const Schedule& schedule, Listener listener) {
  End end;
  for (; end.turn < schedule.turns.size(); ++end.turn) {
    const Schedule::Turn& turn = schedule.turns[end.turn];
    std::deque<uint64_t> script(turn.choices.begin(), turn.choices.end());
    for (end.stepsOfTurn = 1; end.stepsOfTurn <= turn.steps; ++end.stepsOfTurn, ++end.steps) {
      end.kind = take(turn.thread, script, listener);
      if (end.kind != End::Kind::Complete) return end;
    }
  }
  return end;
}

std::vector<StuckThread> PlainRun::deadlock() {
  if (!system_.rules().checks.has(ViolationKind::Deadlock)) return {};
  return runner_.deadlock(state_);
}

std::optional<Outcome> PlainRun::step(uint32_t thread, std::deque<uint64_t>& script,
                                      std::vector<Event>* events) {
  const std::optional<uint32_t> slot = labels_.slotOf(thread);
  if (!slot || !mayMove(runner_.codec(), state_, *slot)) return std::nullopt;
  runner_.domain().taken().clear();
  runner_.domain().follow(&script);
  runner_.machine().record(events);
  const Outcome outcome = runner_.machine().step(state_, *slot, next_);
  runner_.machine().record(nullptr);
  runner_.domain().follow(nullptr);
  race_.reset();
  if (outcome.kind == Outcome::Kind::Moved) {
    race_ = findConflict(system_.parts(), runner_.codec(), outcome, *slot, next_);
    state_.swap(next_);
    labels_.update(*slot, outcome);
  }
  return outcome;
}

}  // namespace druba
