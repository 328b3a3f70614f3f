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

Rules plainRulesFor(const Program& program, Checks checks, const Schedule& schedule) {
  checks.setConsistency(schedule.consistency);
  Rules rules = plainRules(program, checks, schedule.revision);
  while (schedule.consistency == Consistency::C11) {
    PlainRun run(program, rules);
    if (run.follow(schedule, nullptr).kind != PlainRun::End::Kind::Withdraws) break;
    rules.learn(run.runner().machine().trouble().withdrawal);
  }
  return rules;
}

void extend(Schedule& schedule, uint32_t thread, const std::vector<uint64_t>& choices) {
  if (schedule.turns.empty() || schedule.turns.back().thread != thread) schedule.turns.push_back({thread});
  ++schedule.turns.back().steps;
  llvm::append_range(schedule.turns.back().choices, choices);
}

// That access started its last step.
void stopAtRace(std::vector<Stride>& strides, uint32_t thread) {
  const auto last = std::find_if(strides.rbegin(), strides.rend(),
                                 [&](const Stride& each) { return each.thread == thread && !each.drains; });
  if (last != strides.rend()) last->instructions = 1;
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

PlainRun::PlainRun(const Program& program, const Rules& rules)
    : system_(program, rules, {}, false), runner_(system_), state_(system_.initial()) {}

// In a long run, one thread's steps are taken many at a time, unless they could meet a footprint.
bool PlainRun::mayHurry(uint32_t slot) const {
  constexpr uint64_t kLongRun = 5000;
  constexpr uint64_t kMostAtOnce = 256;
  if (system_.rules().checks.consistency() != Consistency::Sequential) return false;
  if (steps_ < kLongRun || steps_ % kMostAtOnce == 0) return false;
  for (uint32_t other = 0; other < threadCount(state_); ++other) {
    if (other != slot && (state_[other + 1] & kHasFootprint) != 0) return false;
  }
  return true;
}

PlainRun::End::Kind PlainRun::take(uint32_t thread, std::deque<uint64_t>& script, Listener listener,
                                   llvm::function_ref<bool(const Outcome&)> isDue, bool drains) {
  ProgramMachine<Concrete>& machine = runner_.machine();
  const auto tell = [&](const Outcome& outcome) {
    if (listener) listener(thread, events_, labels_, outcome.kind == Outcome::Kind::Moved);
    ++steps_;
    const bool due = isDue(outcome);
    events_.clear();
    runner_.domain().taken().clear();
    return due;
  };
  for (bool due = true; due;) {
    const std::optional<uint32_t> slot = labels_.slotOf(thread);
    if (!slot || !mayMove(runner_.codec(), state_, *slot)) return End::Kind::CannotMove;
    events_.clear();
    runner_.domain().taken().clear();
    runner_.domain().follow(&script, drains);
    machine.record(listener ? &events_ : nullptr);
    const Outcome outcome = machine.steps(
        state_, *slot, next_, [&](const Outcome& each) { return mayHurry(*slot) && (due = tell(each)); });
    machine.record(nullptr);
    runner_.domain().follow(nullptr);
    race_.reset();
    if (outcome.kind == Outcome::Kind::Blocked) return End::Kind::CannotMove;
    if (outcome.kind == Outcome::Kind::Withdraws) return End::Kind::Withdraws;
    due = due && tell(outcome);
    if (outcome.kind != Outcome::Kind::Moved)
      return outcome.kind == Outcome::Kind::Faulted ? End::Kind::Fault : End::Kind::Unsupported;
    race_ = findConflict(system_.parts(), runner_.codec(), outcome, *slot, next_);
    state_.swap(next_);
    labels_.update(*slot, outcome);
    if (race_) return End::Kind::Race;
  }
  return End::Kind::Complete;
}

std::optional<BufferedStore> PlainRun::oldestBuffered(uint32_t thread) const {
  const std::optional<uint32_t> slot = labels_.slotOf(thread);
  if (!slot || system_.rules().checks.consistency() != Consistency::Tso) return std::nullopt;
  Thread<Word> unpacked;
  runner_.codec().unpack(state_[*slot + 1], unpacked);
  return unpacked.buffer.empty() ? std::nullopt : std::optional(unpacked.buffer.front());
}

bool PlainRun::drain(uint32_t thread, Listener listener) {
  std::deque<uint64_t> script;
  return oldestBuffered(thread) &&
         take(thread, script, listener, [](const Outcome&) { return false; }, true) == End::Kind::Complete;
}

// A thread runs the same instructions under any reduction. An unreduced step may run past the end of a
// stride, but only through private work, whose choices are known from the later strides.
PlainRun::End PlainRun::follow(const std::vector<Stride>& strides, const CellSet& buffered, Listener listener,
                               Schedule& schedule) {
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
  // The search has made the other stores at once.
  const auto drainUpToBuffered = [&](uint32_t label, bool oneMore) {
    while (const std::optional<BufferedStore> store = oldestBuffered(label)) {
      const auto offset = static_cast<uint32_t>(system_.program().addresses.offsetOf(store->address));
      if (buffered.overlaps(store->site, offset, store->bytes) && !std::exchange(oneMore, false)) break;
      if (!drain(label, listener)) break;
      if (schedule.turns.back().thread != label || schedule.turns.back().steps != 0)
        schedule.turns.push_back({label});
      ++schedule.turns.back().drains;
    }
  };
  const bool hasBuffers = system_.rules().checks.consistency() == Consistency::Tso;
  for (size_t next = 0; next < strides.size() && end.kind == End::Kind::Complete;) {
    const uint32_t label = strides[next].thread;
    if (strides[next].drains) drainUpToBuffered(strides[next++].thread, true);
    Progress& thread = threads[label];
    for (; next < strides.size() && strides[next].thread == label && !strides[next].drains; ++next)
      thread.due += strides[next].instructions;
    for (bool isDue = thread.done < thread.due; isDue && end.kind == End::Kind::Complete;) {
      const End::Kind kind = take(label, thread.script, listener, [&](const Outcome& outcome) {
        extend(schedule, label, runner_.domain().taken());
        end = {End::Kind::Complete, schedule.turns.size() - 1, schedule.turns.back().steps, end.steps + 1};
        isDue = outcome.instructions != 0 && (thread.done += outcome.instructions) < thread.due;
        return isDue && !hasBuffers;
      });
      if (kind == End::Kind::CannotMove) return end;
      end.kind = kind;
      if (kind == End::Kind::Complete) drainUpToBuffered(label, false);
    }
  }
  return end;
}

PlainRun::End PlainRun::follow(const Schedule& schedule, Listener listener) {
  End end;
  for (; end.turn < schedule.turns.size(); ++end.turn) {
    const Schedule::Turn& turn = schedule.turns[end.turn];
    std::deque<uint64_t> script(turn.choices.begin(), turn.choices.end());
    end.stepsOfTurn = 0;
    for (uint64_t drained = 0; drained < turn.drains; ++drained, ++end.steps) {
      if (!drain(turn.thread, listener)) return {End::Kind::CannotMove, end.turn, 0, end.steps};
    }
    if (turn.steps == 0) continue;
    end.kind = take(turn.thread, script, listener, [&](const Outcome&) {
      ++end.steps;
      return ++end.stepsOfTurn < turn.steps;
    });
    if (end.kind != End::Kind::Complete) return end;
  }
  return end;
}

std::vector<StuckThread> PlainRun::deadlock() {
  if (!system_.rules().checks.has(ViolationKind::Deadlock)) return {};
  return runner_.deadlock(state_);
}

}  // namespace druba
