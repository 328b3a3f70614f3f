#include "replay/plain_run.h"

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

PlainRun::End PlainRun::follow(const Schedule& schedule, Listener listener) {
  End end;
  std::vector<Event> events;
  SlotLabels before;
  const auto take = [&](uint32_t thread, std::deque<uint64_t>& script) {
    events.clear();
    if (listener) before = labels_;
    const std::optional<Outcome> outcome = step(thread, script, listener ? &events : nullptr);
    if (!outcome || outcome->kind == Outcome::Kind::Blocked) return End::Kind::CannotMove;
    if (listener) listener(thread, events, before, outcome->kind == Outcome::Kind::Moved);
    if (outcome->kind == Outcome::Kind::Moved) return race_ ? End::Kind::Race : End::Kind::Complete;
    return outcome->kind == Outcome::Kind::Faulted ? End::Kind::Fault : End::Kind::Unsupported;
  };
  for (; end.turn < schedule.turns.size(); ++end.turn) {
    const Schedule::Turn& turn = schedule.turns[end.turn];
    std::deque<uint64_t> script(turn.choices.begin(), turn.choices.end());
    for (end.stepsOfTurn = 1; end.stepsOfTurn <= turn.steps; ++end.stepsOfTurn, ++end.steps) {
      end.kind = take(turn.thread, script);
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
