#pragma once

#include <cstdint>

#include "interp/state/word_hash.h"

namespace druba {

// Draws numbers in the same way with every standard library.
template <class Engine>
class Dice {
 public:
  explicit Dice(uint64_t seed) : engine_(seed) {}
  uint64_t any() { return engine_(); }
  uint64_t below(uint64_t bound) { return engine_() % bound; }
  // Never, for odds of zero.
  bool oneIn(uint64_t odds) { return odds != 0 && below(odds) == 0; }
  // A power of two up to 2^most.
  uint64_t scale(unsigned most) { return uint64_t{1} << below(most + 1); }

 private:
  Engine engine_;
};

// Seeding the standard engines of 64 bits takes longer than a short run.
class HashedCounter {
 public:
  explicit HashedCounter(uint64_t seed) : count_(seed) {}
  uint64_t operator()() {
    count_ += 0xA0761D6478BD642FULL;
    return mixHash(mixHash(0, count_), count_);
  }

 private:
  uint64_t count_;
};

using QuickDice = Dice<HashedCounter>;

}  // namespace druba
