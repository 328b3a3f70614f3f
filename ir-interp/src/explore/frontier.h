// The turns that a search has yet to take.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <llvm/ADT/SmallVector.h>

#include <array>
#include <cstdint>
#include <deque>
#include <limits>
#include <vector>

#include "store/state_store.h"

namespace druba {

constexpr uint32_t kUnbounded = std::numeric_limits<uint32_t>::max();

// The scheduler is at this thread in this state: the paper's State, with `thread` one past its `finder`.
//
// Only the turn that discovered a state is ever delayed. It *sweeps* the state: it goes on from thread to
// thread until all are expanded, which takes at most n - 1 delays and one more round. So the frontier has at
// most one delayed turn for a state, and no later, dearer visit can keep a thread from the plateau.
struct Turn {
  StateRef state;
  uint32_t round;  // From 1.
  uint32_t thread : 31;
  uint32_t sweeps : 1;
};

// The waiting turns with one number of delays. They leave roughly in order of round.
class Level {
 public:
  void addStepped(Turn turn) { stepped_.push_back(turn); }
  void addDelayed(Turn turn) { delayed_.push_back(turn); }

  // Sets aside the turns past this round, and takes back those within it.
  void bound(uint32_t rounds);
  // At least as many as take() can give.
  size_t size() const { return stepped_.size() + delayed_.size(); }
  // The round of the next turn, or kUnbounded.
  uint32_t nextRound() const { return std::min(firstRound(stepped_), firstRound(delayed_)); }
  // Moves up to `count` turns to `out`, and stops early at one that is past `lastRound`.
  void take(size_t count, uint32_t lastRound, std::vector<Turn>& out);

 private:
  static uint32_t firstRound(const std::deque<Turn>& turns) {
    return turns.empty() ? kUnbounded : turns.front().round;
  }

  // Two queues, because the level below runs ahead: in one, its late turns would hold up the early ones here.
  std::deque<Turn> stepped_;
  std::deque<Turn> delayed_;
  std::deque<Turn> setAside_;
  uint32_t firstSetAside_ = kUnbounded;
  uint32_t rounds_ = 0;
};

// For exact bounds: the rounds and delays with which each turn was taken. The paper keeps only the first
// pair, and so loses states when a turn comes up again with fewer rounds but more delays.
class Visits {
 public:
  // False if an earlier visit had no more rounds and no more delays, and so can do all that this one can.
  bool add(Turn turn, uint32_t delays);

 private:
  struct Cost {
    uint32_t rounds;
    uint32_t delays;
  };
  // In shards, so that growing never needs much more memory at once.
  std::array<absl::flat_hash_map<uint64_t, llvm::SmallVector<Cost, 1>>, 31> costs_;
};

}  // namespace druba
