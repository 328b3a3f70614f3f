#include "interp/check/deadlock.h"

#include <llvm/ADT/SmallVector.h>

#include <algorithm>

namespace druba {
namespace {

class Analysis {
 public:
  Analysis(const ThreadCodec& codec, StateView state, WaitOf waitOf)
      : codec_(codec), state_(state), waitOf_(waitOf), count_(threadCount(state)) {}

  std::vector<StuckThread> run(bool sharedLocks) {
    if (nobodyMoves()) return collect([](const StuckThread&) { return true; });
    if (!anObstacleStandsStill()) return {};
    return cycles(sharedLocks);
  }

 private:
  uint32_t word(uint32_t slot) const { return state_[slot + 1]; }
  ThreadStatus status(uint32_t slot) const { return codec_.header(word(slot)).status; }

  std::optional<Wait> waitOf(uint32_t slot) const {
    if ((word(slot) & kMayBlock) == 0) return std::nullopt;
    if (joinMayWait(codec_, state_, slot)) return Wait{WaitReason::Join, codec_.header(word(slot)).awaited};
    const std::optional<Wait> wait = waitOf_(slot);
    return wait && wait->reason != WaitReason::Harmless ? wait : std::nullopt;
  }

  bool nobodyMoves() const {
    bool anyWaits = false;
    for (uint32_t slot = 0; slot < count_; ++slot) {
      // The step in which a finished thread leaves the state frees nobody.
      if ((word(slot) & kMayBlock) == 0 && status(slot) != ThreadStatus::Finished) {
        // Only a thread that is blocked inside an atomic block stops those that could run.
        return atomicBlockWaits();
      }
    }
    for (uint32_t slot = count_; slot-- > 0;) {
      if ((word(slot) & kMayBlock) == 0) continue;
      if (!waitOf(slot)) return atomicBlockWaits();
      anyWaits = true;
    }
    return anyWaits;
  }

  bool atomicBlockWaits() const {
    for (uint32_t slot = 0; slot < count_; ++slot) {
      if ((word(slot) & kExclusive) != 0 && waitOf(slot)) return true;
    }
    return false;
  }

  bool anObstacleStandsStill() const {
    for (uint32_t slot = 0; slot < count_; ++slot) {
      if ((word(slot) & kObstacle) != 0 && ((word(slot) & kIdle) != 0 || waitOf(slot))) return true;
    }
    return false;
  }

  std::vector<StuckThread> collect(llvm::function_ref<bool(const StuckThread&)> keep) const {
    std::vector<StuckThread> waiting;
    for (uint32_t slot = 0; slot < count_; ++slot) {
      const std::optional<Wait> wait = waitOf(slot);
      if (!wait) continue;
      StuckThread thread{slot, *wait, {}};
      for (uint32_t other = 0; other < count_; ++other) {
        if (obstructs(codec_, word(other), *wait)) thread.obstacles.push_back(other);
      }
      if (keep(thread)) waiting.push_back(std::move(thread));
    }
    return waiting;
  }

  // The greatest set of threads that each wait for a member or for a finished thread.
  std::vector<StuckThread> cycles(bool sharedLocks) const {
    std::vector<StuckThread> stuck = collect([&](const StuckThread& thread) {
      return !thread.obstacles.empty() && (!sharedLocks || thread.wait.reason == WaitReason::Join);
    });
    llvm::SmallVector<bool, 32> still(count_);
    for (uint32_t slot = 0; slot < count_; ++slot) still[slot] = status(slot) == ThreadStatus::Finished;
    for (const StuckThread& thread : stuck) still[thread.slot] = true;
    const auto released = [&](StuckThread& thread) {
      std::erase_if(thread.obstacles, [&](uint32_t other) { return !still[other]; });
      still[thread.slot] = !thread.obstacles.empty();
      return thread.obstacles.empty();
    };
    for (bool changed = true; changed;) {
      changed = false;
      for (StuckThread& thread : stuck) changed = (still[thread.slot] && released(thread)) || changed;
    }
    std::erase_if(stuck, [&](const StuckThread& thread) { return !still[thread.slot]; });
    return stuck;
  }

  const ThreadCodec& codec_;
  StateView state_;
  WaitOf waitOf_;
  uint32_t count_;
};

}  // namespace

std::vector<StuckThread> findDeadlock(const ThreadCodec& codec, StateView state, WaitOf waitOf,
                                      bool sharedLocks) {
  return Analysis(codec, state, waitOf).run(sharedLocks);
}

bool obstructs(const ThreadCodec& codec, uint32_t thread, const Wait& wait) {
  const auto holds = [&](MarkKind kind) { return codec.markCount(thread, kind, wait.object) != 0; };
  switch (wait.reason) {
    case WaitReason::Lock: return holds(MarkKind::Holds) || holds(MarkKind::HoldsRead);
    case WaitReason::ReadLock: return holds(MarkKind::Holds);
    case WaitReason::Join:
      return codec.header(thread).identity == wait.object &&
             codec.header(thread).status == ThreadStatus::Running;
    default: return false;
  }
}

bool joinMayWait(const ThreadCodec& codec, StateView state, uint32_t slot) {
  const ThreadHeader joiner = codec.header(state[slot + 1]);
  if (joiner.awaited == 0 || joiner.awaited == joiner.identity) return false;
  return std::ranges::any_of(state.subspan(1), [&](uint32_t word) {
    const ThreadHeader other = codec.header(word);
    return other.identity == joiner.awaited && other.detached == 0 && other.status != ThreadStatus::Finished;
  });
}

}  // namespace druba
