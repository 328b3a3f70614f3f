#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <new>
#include <span>
#include <utility>
#include <vector>

namespace druba {

// States and their parts are too short for a call of memcmp or memcpy to pay.
inline bool equalWords(std::span<const uint32_t> left, std::span<const uint32_t> right) {
  if (left.size() != right.size()) return false;
  for (size_t index = 0; index < left.size(); ++index) {
    if (left[index] != right[index]) return false;
  }
  return true;
}

inline void copyWords(std::span<const uint32_t> words, uint32_t* to) {
  constexpr size_t kStride = 4;
  const size_t size = words.size();
  if (size < kStride || size > 4 * kStride) {
    if (size != 0) std::memcpy(to, words.data(), words.size_bytes());
    return;
  }
  const auto copyAt = [&](size_t at) { std::memcpy(to + at, &words[at], kStride * sizeof(uint32_t)); };
  copyAt(0);
  if (size > 2 * kStride) {
    copyAt(kStride);
    copyAt(size - 2 * kStride);
  }
  copyAt(size - kStride);
}

// Sequences of words end to end. This is the search's innermost copy, so it does less than a vector's insert.
class WordBuffer {
 public:
  void clear() { size_ = 0; }
  void drop(size_t words) { size_ -= words; }
  size_t size() const { return size_; }
  uint32_t* at(size_t offset) { return words_.data() + offset; }
  const uint32_t* at(size_t offset) const { return words_.data() + offset; }
  // Returns where the copy starts. Throws std::bad_alloc rather than let an offset pass 32 bits.
  uint32_t add(std::span<const uint32_t> words) {
    if (size_ + words.size() > words_.size()) growFor(size_ + words.size());
    copyWords(words, at(size_));
    return static_cast<uint32_t>(std::exchange(size_, size_ + words.size()));
  }

 private:
  [[gnu::noinline]] void growFor(size_t words) {
    if (words > UINT32_MAX) throw std::bad_alloc();
    words_.resize(std::min<size_t>(2 * words, UINT32_MAX));
  }

  std::vector<uint32_t> words_;
  size_t size_ = 0;
};

}  // namespace druba
