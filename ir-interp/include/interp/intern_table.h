// Names for sequences of words.
#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

namespace druba {

class Pages;

// Gives equal sequences the same id, and different ones different ids: 1, 2, 3 and so on, below 2^31.
// Nothing is ever removed or moved. Any number of host threads may use a table at once; only adding a new
// sequence takes a lock. Throws std::bad_alloc when memory or ids run out.
class InternTable {
 public:
  InternTable();
  ~InternTable();
  InternTable(const InternTable&) = delete;
  InternTable& operator=(const InternTable&) = delete;

  uint32_t intern(std::span<const uint32_t> words);
  // Zero if the sequence has no id yet.
  uint32_t find(std::span<const uint32_t> words) const;

  std::span<const uint32_t> operator[](uint32_t id) const {
    const unsigned segment = segmentOf(id);
    const uint32_t* record = segments_[segment][id - (1U << segment)];
    return {record + 1, *record};
  }
  size_t size() const { return size_.load(std::memory_order_acquire); }

 private:
  struct Index;

  static unsigned segmentOf(uint32_t id) { return 31U - static_cast<unsigned>(std::countl_zero(id)); }
  uint32_t find(std::span<const uint32_t> words, uint32_t hash) const;
  const uint32_t* copy(std::span<const uint32_t> words);
  uint32_t* allocate(size_t words);
  void grow();

  // Segment k points at the records of the ids from 2^k on. A record is a length and that many words.
  std::array<const uint32_t**, 31> segments_{};
  std::atomic<Index*> index_;

  alignas(64) std::mutex adding_;  // Readers' cache lines are not written on each addition.
  std::atomic<uint32_t> size_ = 0;
  std::vector<std::unique_ptr<Index>> indexes_;  // A reader may still be in an old one.
  std::vector<std::unique_ptr<Pages>> blocks_;
  std::span<uint32_t> free_;
};

}  // namespace druba
