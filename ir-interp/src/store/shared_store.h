// A set of states that several host threads add to at once.
#pragma once

#include <mutex>
#include <shared_mutex>
#include <span>
#include <vector>

#include "interp/state/transition_system.h"
#include "store/packed_state.h"
#include "store/state_index.h"

namespace druba {

// A record is the parent and the packed state. Each host thread fills a block of its own, so the states
// that it adds lie one after the other.
class SharedStore {
 public:
  explicit SharedStore(unsigned jobs) : jobs_(jobs) {}

  struct Run {
    StateRef first = StateRef::None;
    uint32_t states = 0;
  };
  // What one host thread keeps between its additions.
  struct Writer {
    uint64_t next = 0;
    uint64_t end = 0;
    std::vector<uint32_t> packed;  // The states that it is adding, end to end.
    std::vector<uint32_t> hashes;
  };

  // Stores those of the states that are new, and appends them to `added` in short runs. If it cannot, the
  // budget is spent.
  bool add(const Image& states, std::span<const StateRef> parents, Writer& writer, Budget& budget,
           std::vector<Run>& added);

  // Keeps the states where they are. While any host thread may add, the functions below need this.
  std::shared_lock<std::shared_mutex> pin() { return std::shared_lock(moving_); }
  PackedState operator[](StateRef ref) const { return PackedState(at(ref)); }
  StateRef after(StateRef ref) const {
    return StateRef{
        static_cast<uint32_t>(static_cast<uint32_t>(ref) + kParentWords + (*this)[ref].words().size())};
  }
  FailingRun runTo(StateRef last, bool inStep) const;

 private:
  static constexpr uint32_t kParentWords = 1;
  static constexpr size_t kAhead = 256;

  uint32_t* at(StateRef ref) const { return words_.as<uint32_t>() + static_cast<uint32_t>(ref); }
  static size_t packAndHash(const Image& states, Writer& writer);
  bool reserve(size_t states, size_t words, Writer& writer, Budget& budget);
  void prefetch(std::span<const uint32_t> hashes, std::span<StateRef> matches) const;
  bool insert(std::span<const uint32_t> packed, uint32_t hash, StateRef parent, Writer& writer);

  unsigned jobs_;
  StateIndex index_;
  Pages words_{1};

  alignas(64) std::shared_mutex moving_;
  std::mutex reserving_;  // For what follows, and for growing.
  uint64_t reservedWords_ = 0;
  uint64_t reservedStates_ = 0;  // Those that are stored, and all that additions under way may store.
};

}  // namespace druba
