#include "interp/reduce/symmetry.h"

#include <llvm/ADT/SmallVector.h>

#include <algorithm>
#include <utility>

namespace druba {

// An insertion sort within each kind, since one step leaves the threads almost in order.
void Symmetry::canonicalise(const ThreadCodec& codec, std::span<uint32_t> state) const {
  if (!hasTwins_.load(std::memory_order_relaxed)) return;
  llvm::SmallVector<uint32_t, 32> kinds(state.size());
  for (size_t at = 2; at < state.size(); ++at) {
    kinds[at] = codec.header(state[at]).kind;
    for (size_t hole = at, before = at - 1; before >= 2; --before) {
      if (kinds[before] != kinds[at]) continue;
      if (state[before] <= state[hole]) break;
      std::swap(state[before], state[hole]);
      hole = before;
    }
  }
}

void Symmetry::canonicalise(const ThreadCodec& codec, std::span<uint32_t> state, uint32_t slot) const {
  if (slot == 0 || !hasTwins_.load(std::memory_order_relaxed)) return;
  size_t hole = slot + 1;
  const uint32_t word = state[hole];
  const uint32_t kind = codec.header(word).kind;
  const auto passes = [&](size_t at) {
    if (codec.header(state[at]).kind == kind) std::swap(state[at], state[std::exchange(hole, at)]);
  };
  for (size_t at = slot; at >= 2; --at) {
    if (state[at] > word) passes(at);
  }
  for (size_t at = slot + 2; at < state.size(); ++at) {
    if (state[at] < word) passes(at);
  }
}

void Symmetry::onBirth(const ThreadCodec& codec, StateView state) {
  if (!interchangeable_ || hasTwins_) return;
  const uint32_t kind = codec.header(state.back()).kind;
  const StateView older = state.subspan(1, state.size() - 2);
  if (std::ranges::any_of(older, [&](uint32_t word) { return codec.header(word).kind == kind; }))
    hasTwins_ = true;
}

}  // namespace druba
