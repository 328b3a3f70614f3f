// The set of states that a search reached.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "interp/budget.h"
#include "interp/state/transition_system.h"
#include "store/state_index.h"

namespace druba {

// A state with a bit per thread for "expanded". The layout is the number of threads in the low bits of the
// first word, then the bits, then from the next whole word on the state.
class StateRecord {
 public:
  static constexpr uint32_t kCountBits = 20;
  static constexpr uint32_t kMaxThreads = (1U << kCountBits) - 1;
  static uint32_t headerSize(uint32_t threads) { return (kCountBits + threads + 31) / 32; }

  explicit StateRecord(const uint32_t* start) : start_(start) {}

  uint32_t threads() const { return *start_ & kMaxThreads; }
  StateView state() const { return {start_ + headerSize(threads()), threads() + 1}; }
  std::span<const uint32_t> words() const { return {start_, headerSize(threads()) + threads() + 1}; }
  bool expanded(uint32_t thread) const {
    return (start_[(kCountBits + thread) / 32] >> (kCountBits + thread) % 32 & 1U) != 0;
  }
  // The first thread from this one on that is not expanded, or threads().
  uint32_t nextUnexpanded(uint32_t thread) const {
    while (thread < threads()) {
      const uint32_t bit = (kCountBits + thread) % 32;
      const uint32_t open = ~start_[(kCountBits + thread) / 32] >> bit;
      if (open != 0) return std::min(thread + static_cast<uint32_t>(std::countr_zero(open)), threads());
      thread += 32 - bit;
    }
    return threads();
  }

 private:
  const uint32_t* start_;
};

// Holds each state once, as its parent followed by its record.
// For one host thread. A record is valid until the next call of reserve().
class StateStore {
 public:
  uint32_t size() const { return size_; }
  // How many pairs of a state and a thread are not expanded.
  uint64_t unexpanded() const { return unexpanded_; }
  StateRef ref(StateId id) const { return refs_.as<StateRef>()[static_cast<uint32_t>(id)]; }
  StateRecord operator[](StateRef ref) const { return StateRecord(at(ref)); }
  StateRef parent(StateRef ref) const { return StateRef{at(ref)[-1]}; }
  void copy(StateId id, StateWords& out) const {
    const StateView state = (*this)[ref(id)].state();
    out.assign(state.begin(), state.end());
  }
  FailingRun runTo(StateRef last, bool inStep) const;

  // Makes room for this many states of this many words in all. If it cannot, the budget is spent.
  bool reserve(size_t states, size_t words, Budget& budget);

  Insertion insert(StateView state, uint32_t hash, StateRef parent) {
    return index_.insert(
        hash, [&](StateRef ref) { return equalWords((*this)[ref].state(), state); },
        [&] { return append(state, parent); });
  }

  // Says whether that changed the bit.
  bool setExpanded(StateRef ref, uint32_t thread) {
    if ((*this)[ref].expanded(thread)) return false;
    const uint32_t bit = StateRecord::kCountBits + thread;
    at(ref)[bit / 32] |= 1U << bit % 32;
    --unexpanded_;
    return true;
  }

  // See StateIndex.
  void prefetchSlot(uint32_t hash) const { index_.prefetch(hash); }
  void prefetchMatch(uint32_t hash) const { prefetch(index_.likelyMatch(hash)); }
  void prefetch(StateRef ref) const {
    __builtin_prefetch(at(ref));
    __builtin_prefetch(at(ref) + 7);
  }

 private:
  uint32_t* at(StateRef ref) const { return words_.as<uint32_t>() + static_cast<uint32_t>(ref); }
  StateRef append(StateView state, StateRef parent);

  Pages words_{1};
  Pages refs_{1};
  StateIndex index_;
  uint64_t usedWords_ = 0;
  uint64_t unexpanded_ = 0;
  uint32_t size_ = 0;
};

}  // namespace druba
