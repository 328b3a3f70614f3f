#include "interp/check/hangs.h"

#include <algorithm>

#include "interp/check/deadlock.h"
#include "interp/state/word_hash.h"

namespace druba {
namespace {

constexpr size_t kAll = SIZE_MAX;

bool isRunning(const ThreadCodec& codec, uint32_t word) {
  return (word & kIdle) == 0 && codec.header(word).status == ThreadStatus::Running;
}

}  // namespace

// Threads that each create the next can go round as a loop does. On such a cycle some also leave the state,
// so that step counts as a turn.
Way Way::of(const Outcome& outcome, uint32_t slot, StateView next) {
  if (outcome.kind != Outcome::Kind::Moved) return {End::EndsRun, {}, outcome.traits};
  const uint32_t removed = outcome.left ? slot : outcome.joined;
  return {End::Moves, next, static_cast<uint8_t>(outcome.traits | (removed != Outcome::kNoSlot ? kLoops : 0)),
          removed};
}

bool hasHalted(const ThreadCodec& codec, StateView state) {
  return std::ranges::any_of(state.subspan(1), [&](uint32_t word) {
    return (word & kIdle) != 0 && codec.header(word).status == ThreadStatus::Halted;
  });
}

bool isRenewedBy(const ThreadCodec& codec, StateView state, uint32_t slot, uint32_t mover) {
  for (uint32_t left = threadCount(state); left != 0 && slot != mover; --left) {
    const uint32_t awaited = (state[slot + 1] & kMayBlock) != 0 ? codec.header(state[slot + 1]).awaited : 0;
    const auto isAwaited = [&](uint32_t word) {
      return codec.header(word).identity == awaited && isRunning(codec, word);
    };
    if (awaited == 0 || isAwaited(state[mover + 1])) return awaited != 0;
    const auto next = std::ranges::find_if(state.subspan(1), isAwaited);
    if (next == state.end()) return false;
    slot = static_cast<uint32_t>(next - state.begin()) - 1;
  }
  return slot == mover;
}

bool HangSearch::mayStep(StateView state, uint32_t slot) const {
  return mayMove(codec_, state, slot) &&
         ((state[slot + 1] & kMayBlock) == 0 || !joinMayWait(codec_, state, slot));
}

bool HangSearch::canPassOn(StateView state) {
  bool can = hasHalted(codec_, state);
  for (uint32_t slot = threadCount(state); slot-- > 0 && !can;) {
    if (!mayStep(state, slot)) continue;
    ways_.forEach(state, slot, [&](const Way& way) {
      can = way.end != Way::End::Rests && (way.traits & (shunned_ | kLoops)) == 0;
      return !can && (way.traits & kIsStale) == 0;
    });
  }
  return can;
}

bool HangSearch::isKnownLive(StateView state) {
  sorted_.assign(state.begin(), state.end());
  ways_.canonicalise(sorted_);
  return live_.find(sorted_) != 0;
}

HangSearch::Result HangSearch::ofState(StateView state, uint64_t patience) {
  if (hasHalted(codec_, state) || isKnownLive(state)) return Result::GetsOut;
  const size_t live = std::min(walk(state, patience), trail_.size());
  Result result = Result::GetsOut;
  for (uint32_t slot = threadCount(state); live == 0 && slot-- > 0 && result <= Result::Excused;)
    result = std::max(result, ofThread(state, slot, patience));
  for (size_t index = 0; result <= Result::Excused && index < std::max<size_t>(live, 1); ++index)
    live_.intern(trail_[index], shard_);
  return result;
}

// Runs each thread in turn for a while. Gives how many states of its trail are live.
size_t HangSearch::walk(StateView start, uint64_t patience) {
  constexpr unsigned kTurn = 32;
  constexpr uint64_t kStepsPerPoll = 4096;
  trail_.clear();
  trail_.add(sorted_);
  state_.assign(start.begin(), start.end());
  mark_ = state_;
  liveFor_.clear();
  for (const uint32_t word : start.subspan(1)) liveFor_.push_back(isRunning(codec_, word) ? 0 : kAll);

  uint32_t slot = 0;
  unsigned turn = 0;
  uint32_t idle = 0;
  uint64_t returns = 0;
  for (uint64_t step = 1; step < patience && idle <= threadCount(state_); ++step, ++steps_) {
    Way taken{Way::End::Rests};
    uint64_t ways = 0;
    bool renews = false;
    if (mayStep(state_, slot)) {
      ways_.forEach(state_, slot, [&](const Way& way) {
        if ((way.traits & shunned_) != 0) return (way.traits & kIsStale) == 0;
        const bool moves = way.end == Way::End::Moves && !std::ranges::equal(way.next, state_);
        ways += moves ? 1 : 0;
        renews = renews || way.end == Way::End::Rests || (!moves && (way.traits & kRenews) != 0);
        if (way.end == Way::End::EndsRun || (moves && (mixHash(steps_, ways) >> 32U) % ways == 0)) {
          taken = way;
          next_.assign(way.next.begin(), way.next.end());
        }
        return way.end != Way::End::EndsRun;
      });
    }
    if (taken.end == Way::End::EndsRun) return kAll;
    renews = renews || (taken.traits & kRenews) != 0;
    for (uint32_t other = 0; renews && other < threadCount(state_); ++other) {
      if (isRenewedBy(codec_, state_, other, slot)) liveFor_[other] = trail_.size();
    }
    if (taken.end == Way::End::Moves) {
      state_.swap(next_);
      if (taken.removed != Outcome::kNoSlot) liveFor_.erase(liveFor_.begin() + taken.removed);
      liveFor_.resize(threadCount(state_), trail_.size());
      for (uint32_t other = 0; other < threadCount(state_); ++other) {
        if ((state_[other + 1] & kIdle) == 0) continue;
        if (codec_.header(state_[other + 1]).status == ThreadStatus::Halted) return kAll;
        liveFor_[other] = kAll;
      }
      if ((taken.traits & kLoops) != 0) {
        if (isKnownLive(state_)) return kAll;
        trail_.add(sorted_);
      }
      // A walk that keeps coming back to one state is unlikely to find more.
      if (state_ == mark_ && ++returns > uint64_t{2} * kTurn * threadCount(state_)) break;
      if ((step & (step - 1)) == 0) mark_ = state_;
    }
    if (const size_t live = std::ranges::min(liveFor_); live != 0) return live;
    idle = taken.end == Way::End::Moves ? 0 : idle + 1;
    if (taken.end != Way::End::Moves || renews || ++turn == kTurn || slot >= threadCount(state_)) {
      turn = 0;
      slot = (slot + 1) % threadCount(state_);
    }
    if (step % kStepsPerPoll == 0 && ways_.isOutOfBudget()) break;
  }
  return 0;
}

// Breadth first. A node is a state and, after it, the thread's slot.
HangSearch::Result HangSearch::ofThread(StateView start, uint32_t slot, uint64_t patience) {
  constexpr uint64_t kStatesPerPoll = 1024;
  constexpr uint64_t kStatesAtThreadLimit = 2000;  // No hang can come of such a search.
  if (!isRunning(codec_, start[slot + 1]) || hasHalted(codec_, start)) return Result::GetsOut;
  InternTable nodes;
  next_.assign(start.begin(), start.end());
  next_.push_back(slot);
  nodes.intern(next_);
  bool needsMoreThreads = false;
  for (uint32_t id = 1; id <= nodes.size(); ++id) {
    if (needsMoreThreads && nodes.size() > std::min(patience, kStatesAtThreadLimit)) return Result::Excused;
    if (nodes.size() > patience || (id % kStatesPerPoll == 0 && ways_.isOutOfBudget()))
      return Result::Undecided;
    const StateView state = nodes[id].first(nodes[id].size() - 1);
    const uint32_t own = nodes[id].back();
    if (ways_.isExcused(state[own + 1])) return Result::Excused;
    bool isOut = false;
    for (uint32_t mover = 0; mover < threadCount(state) && !isOut; ++mover, ++steps_) {
      if (!mayStep(state, mover)) continue;
      ways_.forEach(state, mover, [&](const Way& way) {
        if ((way.traits & shunned_) != 0) return true;
        needsMoreThreads = needsMoreThreads || way.end == Way::End::Rests;
        const bool renews = way.end == Way::End::Rests || (way.traits & kRenews) != 0;
        isOut = way.end == Way::End::EndsRun || way.removed == own ||
                (renews && isRenewedBy(codec_, state, own, mover));
        if (isOut || way.end != Way::End::Moves) return !isOut;
        const uint32_t word = way.next[own + 1 - (way.removed < own ? 1 : 0)];
        isOut = !isRunning(codec_, word) || hasHalted(codec_, way.next) || isKnownLive(way.next);
        if (isOut) return false;
        // Threads with equal words are interchangeable.
        sorted_.push_back(static_cast<uint32_t>(std::ranges::find(sorted_.begin() + 1, sorted_.end(), word) -
                                                sorted_.begin()) -
                          1);
        nodes.intern(sorted_);
        return true;
      });
    }
    if (isOut) return Result::GetsOut;
  }
  return needsMoreThreads ? Result::Excused : Result::Hangs;
}

}  // namespace druba
