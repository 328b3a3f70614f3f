// A state in fewer words, for the store that holds the most of them.
#pragma once

#include <cstdint>
#include <new>
#include <span>

#include "interp/state/transition_system.h"

namespace druba {

// Most programs have few distinct thread parts. If each of a state's fits in half a word, the state is
// *narrow*, and they are stored so. A state has one packed form, so equal words mean equal states.
//
// The first word has the number of threads and the flag in its low half, and in a narrow state the first
// thread in its high half. Then come the shared part and the other threads.
class PackedState {
 public:
  // The most words that a state takes beyond its own.
  static constexpr size_t kExtraWords = 1;

  explicit PackedState(const uint32_t* start) : start_(start) {}

  static PackedState pack(StateView state, uint32_t* to) {
    const uint32_t threads = threadCount(state);
    if (threads >= kNarrow) throw std::bad_alloc();
    to[1] = state[0];
    if (threads == 0 || !packNarrow(state.subspan(1), to)) {
      to[0] = threads;
      copyWords(state, to + 1);
    }
    return PackedState(to);
  }

  std::span<const uint32_t> words() const { return {start_, 2 + (isNarrow() ? threads() / 2 : threads())}; }

  // The result may lie in `space`.
  StateView unpack(StateWords& space) const {
    const uint32_t count = threads();
    if (!isNarrow()) return {start_ + 1, count + 1};
    if (space.size() < count + 2) space.resize(count + 2);
    space[0] = start_[1];
    space[1] = start_[0] >> kHalf;
    for (uint32_t slot = 1; slot < count; slot += 2) {
      const uint32_t pair = start_[2 + slot / 2];
      space[slot + 1] = pair & UINT16_MAX;
      space[slot + 2] = pair >> kHalf;
    }
    return {space.data(), count + 1};
  }

 private:
  static constexpr unsigned kHalf = 16;
  static constexpr uint32_t kNarrow = 1U << (kHalf - 1);

  uint32_t threads() const { return *start_ % kNarrow; }
  bool isNarrow() const { return (*start_ & kNarrow) != 0; }

  static bool packNarrow(std::span<const uint32_t> threads, uint32_t* to) {
    const auto count = static_cast<uint32_t>(threads.size());
    uint32_t bits = threads[0];
    to[0] = count | kNarrow | threads[0] << kHalf;
    uint32_t slot = 1;
    for (; slot + 1 < count; slot += 2) {
      bits |= threads[slot] | threads[slot + 1];
      to[2 + slot / 2] = threads[slot] | threads[slot + 1] << kHalf;
    }
    if (slot < count) bits |= to[2 + slot / 2] = threads[slot];
    return bits <= UINT16_MAX;
  }

  const uint32_t* start_;
};

}  // namespace druba
