// The hash of states and their parts.
#pragma once

#include <cstdint>
#include <cstring>
#include <span>

namespace druba {

inline uint64_t mixHash(uint64_t hash, uint64_t value) {
  const __uint128_t product = static_cast<__uint128_t>(hash ^ value) * 0x9E3779B97F4A7C15ULL;
  return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64U);
}

// Unlike the hashes of Abseil and LLVM, this one is inline for short keys and the same in every run.
inline uint32_t hashWords(std::span<const uint32_t> words) {
  uint64_t hash = 0xA0761D6478BD642FULL * (words.size() + 1);
  size_t index = 0;
  for (; index + 1 < words.size(); index += 2) {
    uint64_t pair = 0;
    std::memcpy(&pair, &words[index], sizeof pair);
    hash = mixHash(hash, pair);
  }
  return static_cast<uint32_t>(mixHash(hash, index < words.size() ? words[index] : 0) >> 32U);
}

}  // namespace druba
