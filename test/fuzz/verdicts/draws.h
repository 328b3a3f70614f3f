// The random choices behind a generated program, and behind the options that it is verified with.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <initializer_list>
#include <random>
#include <string>

namespace druba::fuzz {

// Draws are made in separate statements or in braced lists, whose order the language fixes. So a seed gives
// the same program under every compiler.
class Draws {
 public:
  explicit Draws(uint64_t seed) : random_(seed) {}

  unsigned below(unsigned count) { return static_cast<unsigned>(random_() % count); }
  bool oneIn(unsigned count) { return below(count) == 0; }
  uint64_t between(uint64_t least, uint64_t most) { return least + (random_() % (most - least + 1)); }

  // As `between`, but each power of two is about as likely as any other.
  uint64_t magnitude(uint64_t least, uint64_t most) {
    const uint64_t power = uint64_t{1} << (between(std::bit_width(least), std::bit_width(most)) - 1);
    return between(std::max(least, power), std::min(most, power + (power - 1)));
  }

  template <class Item>
  Item pick(std::initializer_list<Item> items) {
    return items.begin()[below(static_cast<unsigned>(items.size()))];
  }

 private:
  std::mt19937_64 random_;
};

inline std::string join(std::initializer_list<std::string> parts) {
  std::string text;
  for (const std::string& part : parts) text += part;
  return text;
}

}  // namespace druba::fuzz
