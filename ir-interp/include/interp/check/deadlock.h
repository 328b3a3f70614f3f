#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <optional>
#include <vector>

#include "interp/machine/outcome.h"
#include "interp/state/transition_system.h"

namespace druba {

struct StuckThread {
  uint32_t slot = 0;
  Wait wait;
  std::vector<uint32_t> obstacles;  // The slots of the stuck or finished threads that it waits for.
};

// Gathers the ways through a step, to tell whether the thread is waiting.
class WaitSummary {
 public:
  void add(const Outcome& outcome) {
    if (outcome.kind != Outcome::Kind::Blocked) {
      moves_ = moves_ || !outcome.spurious;
    } else if (!outcome.isRuledOut && (!wait_ || wait_->reason == WaitReason::Harmless)) {
      wait_ = outcome.wait;
    }
  }
  std::optional<Wait> wait() const { return moves_ ? std::nullopt : wait_; }

 private:
  bool moves_ = false;
  std::optional<Wait> wait_;
};

// What a thread waits for if only a spurious step could move it, else none.
using WaitOf = llvm::function_ref<std::optional<Wait>(uint32_t slot)>;

// The threads that can never move again: all of them, or some that wait for each other's locks and ends
// while the rest run on. Empty if there is no deadlock. With `sharedLocks`, the rest may release any lock.
std::vector<StuckThread> findDeadlock(const ThreadCodec& codec, StateView state, WaitOf waitOf,
                                      bool sharedLocks = false);

// Whether the thread with this word holds the lock that is waited for, or is the one to be joined.
bool obstructs(const ThreadCodec& codec, uint32_t thread, const Wait& wait);

// Whether the thread's next step is a join that must wait, or might if handles were told apart.
bool joinMayWait(const ThreadCodec& codec, StateView state, uint32_t slot);

// Whether the scheduler may pick the thread: it has a step, and no other thread excludes it.
inline bool mayMove(const ThreadCodec& codec, StateView state, uint32_t slot) {
  const uint32_t word = state[slot + 1];
  if ((word & kIdle) != 0) return false;
  uint32_t flags = 0;
  for (const uint32_t each : state.subspan(1)) flags |= each;
  if ((flags & kExclusive) == 0) return true;
  for (uint32_t other = 0; other < threadCount(state); ++other) {
    if (other == slot || (state[other + 1] & kExclusive) == 0) continue;
    // An atomic block goes before the first steps of the threads that it creates.
    if ((word & kExclusive) == 0 || codec.header(state[other + 1]).atomicDepth != 0) return false;
  }
  return true;
}

}  // namespace druba
