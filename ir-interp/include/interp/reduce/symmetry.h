// One order of like threads stands for all.
//
// Unless naming is exact, nothing in a state tells apart two threads of one kind but their own parts. So the
// states that differ in the order of such threads have the same futures, and of two equal threads one may
// stand still. A step that would tell them apart withdraws anonymous naming.
#pragma once

#include <atomic>

#include "interp/machine/settings.h"
#include "interp/state/thread.h"
#include "interp/state/transition_system.h"

namespace druba {

// Any host thread may use it.
class Symmetry {
 public:
  explicit Symmetry(Naming naming) : interchangeable_(naming != Naming::Exact) {}

  // `state` ends with a new thread.
  void onBirth(const ThreadCodec& codec, StateView state);
  // Puts like threads in a fixed order.
  void canonicalise(const ThreadCodec& codec, std::span<uint32_t> state) const;
  // The same, if only the thread in `slot` may be out of place.
  void canonicalise(const ThreadCodec& codec, std::span<uint32_t> state, uint32_t slot) const;
  // That one has the same successors.
  bool hasTwinBefore(StateView state, uint32_t slot) const {
    return interchangeable_ && slot > 1 && state[slot + 1] == state[slot];
  }

 private:
  const bool interchangeable_;
  std::atomic<bool> hasTwins_ = false;  // Until then there is nothing to sort.
};

}  // namespace druba
