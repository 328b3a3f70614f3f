#include "replay/loose_run.h"

#include <algorithm>

#include "interp/state/word_hash.h"

namespace druba {

LooseRun::LooseRun(ProgramSystem& system, StepRunner& runner, Budget& budget, bool hurries)
    : system_(system),
      runner_(runner),
      budget_(budget),
      hurries_(hurries && system.rules().checks.consistency() == Consistency::Sequential),
      state_(runner.machine().initial()) {}

void LooseRun::follow(const std::vector<Schedule::Turn>& turns) {
  for (const Schedule::Turn& turn : turns) {
    if (goesOn()) follow(turn);
  }
  lookForDeadlock();
}

void LooseRun::follow(const Schedule::Turn& turn) {
  std::deque<uint64_t> script;
  for (uint64_t left = turn.drains; left != 0 && goesOn() && hasBuffered(turn.thread); --left)
    take(turn.thread, 1, script, true);
  script.assign(turn.choices.begin(), turn.choices.end());
  const uint64_t early = std::min(ahead_[turn.thread], turn.steps);
  ahead_[turn.thread] -= early;
  for (uint64_t left = turn.steps - early; left != 0;) {
    left -= advance(turn.thread, left, script);
    if (left != 0 && !clearWayFor(turn.thread)) break;
  }
}

void LooseRun::runOn(uint32_t first, uint64_t mostSteps) {
  constexpr uint64_t kFirstTurn = 32;
  std::deque<uint64_t> script;
  bool moved = true;
  for (uint64_t turn = kFirstTurn; std::exchange(moved, false); turn = std::min(2 * turn, mostSteps)) {
    std::vector<uint32_t> threads{first};
    for (uint32_t slot = 0; slot < threadCount(state_); ++slot) threads.push_back(labels_[slot]);
    for (const uint32_t thread : threads) {
      if (steps_ < mostSteps && advance(thread, std::min(turn, mostSteps - steps_), script) != 0)
        moved = true;
    }
  }
  lookForDeadlock();
}

// Returns how many of the steps it took.
uint64_t LooseRun::advance(uint32_t thread, uint64_t steps, std::deque<uint64_t>& script) {
  uint64_t done = 0;
  while (done < steps && goesOn()) {
    const uint64_t taken = take(thread, steps - done, script, false);
    if (taken == 0 && !(wait_ && hasBuffered(thread) && take(thread, 1, script, true) != 0)) break;
    done += taken;
  }
  return done;
}

// An edit often leaves a lock held. Its holder then goes on until it lets go.
bool LooseRun::clearWayFor(uint32_t thread) {
  constexpr uint64_t kLongestSection = 200;
  if (!goesOn() || !wait_ || wait_->reason == WaitReason::Join) return false;
  const Wait wait = *wait_;
  const auto holds = [&](uint32_t other) {
    const std::optional<uint32_t> slot = labels_.slotOf(other);
    return slot && obstructs(runner_.codec(), state_[*slot + 1], wait);
  };
  for (uint32_t slot = 0; slot < threadCount(state_); ++slot) {
    const uint32_t holder = labels_[slot];
    if (holder == thread || !obstructs(runner_.codec(), state_[slot + 1], wait)) continue;
    std::deque<uint64_t> script;
    for (uint64_t left = kLongestSection; left != 0 && holds(holder) && advance(holder, 1, script) != 0;
         --left)
      ++ahead_[holder];
    return !holds(holder);
  }
  return false;
}

// One call of the machine, for at most this many steps. Returns how many it took.
uint64_t LooseRun::take(uint32_t thread, uint64_t steps, std::deque<uint64_t>& script, bool drains) {
  constexpr uint64_t kMostAtOnce = 256;
  constexpr uint64_t kCallsPerPoll = 256;
  wait_.reset();
  const std::optional<uint32_t> slot = labels_.slotOf(thread);
  if (!slot || !mayMove(runner_.codec(), state_, *slot)) return 0;
  if (++calls_ % kCallsPerPoll == 0 && budget_.exceeded() != Budget::Limit::None) isCutShort_ = true;
  const auto mayBeMet = [&](uint32_t word) {
    return word != state_[*slot + 1] && (word & kHasFootprint) != 0;
  };
  const bool hurries = hurries_ && std::none_of(state_.begin() + 1, state_.end(), mayBeMet);
  const uint64_t most = hurries ? std::min(steps, kMostAtOnce) : 1;

  std::vector<uint64_t>& choices = runner_.domain().taken();
  choices.clear();
  runner_.domain().follow(&script, drains);
  uint64_t count = 1;
  const Outcome outcome = runner_.machine().steps(
      state_, *slot, next_, [&](const Outcome&) { return count < most && ++count != 0; });
  runner_.domain().follow(nullptr);
  steps_ += count;
  if (outcome.kind == Outcome::Kind::Blocked) {
    script.insert(script.begin(), choices.begin(), choices.end());
    if (count > 1) return take(thread, count - 1, script, false);  // The steps before it were lost with it.
    wait_ = outcome.wait;
    return 0;
  }

  taken_.push_back({thread, drains ? 0 : count, choices, drains ? 1U : 0U});
  if (outcome.kind == Outcome::Kind::Faulted) {
    failure_ = signatureOf(runner_.machine().trouble());
  } else if (outcome.kind != Outcome::Kind::Moved) {
    isCutShort_ = true;
  } else if (const auto race = findConflict(system_.parts(), runner_.codec(), outcome, *slot, next_)) {
    failure_ = signatureOf(*race);
  } else {
    state_.swap(next_);
    labels_.update(*slot, outcome);
    dropCycle();
  }
  return count;
}

bool LooseRun::hasBuffered(uint32_t thread) {
  const std::optional<uint32_t> slot = labels_.slotOf(thread);
  if (!slot || system_.rules().checks.consistency() != Consistency::Tso) return false;
  Thread<Word> unpacked;
  runner_.codec().unpack(state_[*slot + 1], unpacked);
  return !unpacked.buffer.empty();
}

// A cycle in which a thread came and went must stay, as later threads are known by their numbers.
void LooseRun::dropCycle() {
  uint64_t hash = labels_.created();
  for (const uint32_t word : state_) hash = mixHash(hash, word);
  const auto [known, isNew] = positions_.try_emplace(hash, hashes_.size());
  if (isNew) return hashes_.push_back(hash);
  const size_t kept = known->second + 1;
  for (; hashes_.size() > kept; hashes_.pop_back()) positions_.erase(hashes_.back());
  taken_.resize(kept);
}

void LooseRun::lookForDeadlock() {
  if (goesOn() && system_.rules().checks.has(ViolationKind::Deadlock))
    failure_ = signatureOf(runner_.deadlock(state_));
}

}  // namespace druba
