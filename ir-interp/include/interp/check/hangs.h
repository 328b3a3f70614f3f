// The check for hangs.
//
// A thread *gets out* when it finishes, or goes round a loop that is meant to run for ever, or waits to join
// a thread that does the latter. It hangs in a state if no continuation gets it out or ends the process. A
// continuation takes no spurious step. A state in which no thread hangs is *live*.
//
// A state is live if a live one can follow it. So a search need not ask of every state, only of one on each
// path that it cannot go on with, and on each cycle. The answer is mostly found by one short walk to a state
// that is known to be live; only if that fails are all continuations tried.
//
// The reductions keep hangs, because a hang lasts: whatever follows a state in which a thread hangs is one
// too. A merged step only runs on past a real state, and the search by persistent sets reaches a continuation
// of every run. In the other direction, a way out is looked for among all threads and ends at any conflict,
// which the search will meet too and then start again. Anonymous naming lets a join take the wrong thread, so
// a join counts only once all threads of that kind have finished.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <vector>

#include "interp/machine/outcome.h"
#include "interp/state/transition_system.h"

namespace druba {

// One way through a thread's step.
struct Way {
  enum class End : uint8_t {
    Moves,
    EndsRun,  // By a fault, a failed assumption, a conflict or a limit. It has no successor.
    Rests,    // It would create one thread more than the search allows. That counts as getting out.
  };
  End end = End::Moves;
  StateView next;
  uint8_t traits = 0;
  uint32_t removed = Outcome::kNoSlot;  // The slot of a thread that has left the state.

  static Way of(const Outcome& outcome, uint32_t slot, StateView next);
};

class Ways {
 public:
  // Until `visit` returns false. A thread that is blocked has none.
  virtual void forEach(StateView state, uint32_t slot, llvm::function_ref<bool(const Way&)> visit) = 0;
  virtual void canonicalise(std::span<uint32_t> state) const = 0;
  virtual bool isOutOfBudget() = 0;
  // Whether the thread with this word is where a hang could not be confirmed.
  virtual bool isExcused(uint32_t thread) = 0;

 protected:
  ~Ways() = default;
};

// Whether the process has ended, or the run is of no more interest.
bool hasHalted(const ThreadCodec& codec, StateView state);
// Whether a step of `mover` that renews gets the thread in `slot` out.
bool isRenewedBy(const ThreadCodec& codec, StateView state, uint32_t slot, uint32_t mover);

class HangSearch {
 public:
  enum class Result : uint8_t {
    GetsOut,
    Excused,  // Its way out may need more threads, or it can get to a place that is excused.
    Hangs,
    Undecided,
  };

  // Ways with any of the `shunned` traits are left out, so a hang is only a candidate unless that is
  // kIsSpurious alone. `live` gathers the live states, and may be shared by host threads.
  HangSearch(const ThreadCodec& codec, Ways& ways, uint8_t shunned, InternTable& live, Shard shard = {})
      : codec_(codec), ways_(ways), shunned_(shunned), live_(live), shard_(shard) {}

  // Whether some thread can go on with no loop and none leaving. Such steps come to an end, at a state that
  // answers for this one.
  bool canPassOn(StateView state);
  // Each gives up after about `patience` states.
  Result ofState(StateView state, uint64_t patience);
  Result ofThread(StateView start, uint32_t slot, uint64_t patience);

  uint64_t steps() const { return steps_; }

 private:
  bool mayStep(StateView state, uint32_t slot) const;
  bool isKnownLive(StateView state);
  size_t walk(StateView start, uint64_t patience);

  const ThreadCodec& codec_;
  Ways& ways_;
  uint8_t shunned_;
  InternTable& live_;
  Shard shard_;
  uint64_t steps_ = 0;

  // Of the walk.
  Image trail_;                  // Its start, and the states after its turns of loops.
  std::vector<size_t> liveFor_;  // By slot: the thread gets out from so many of those.
  StateWords state_;
  StateWords next_;
  StateWords sorted_;
  StateWords mark_;
};

}  // namespace druba
