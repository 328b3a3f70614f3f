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

enum class Shard : uint8_t {};

// Gives equal sequences the same id, and different ones different ids: from 1 on, and below 2^31.
// Nothing is ever removed or moved. Any number of host threads may use a table at once. Those that add on
// different shards hardly hold each other up, and if only one shard is used the ids have no gaps.
// Throws std::bad_alloc when memory or ids run out.
class InternTable {
 public:
  InternTable();
  ~InternTable();
  InternTable(const InternTable&) = delete;
  InternTable& operator=(const InternTable&) = delete;

  uint32_t intern(std::span<const uint32_t> words, Shard shard = {});
  // Zero if the sequence has no id yet.
  uint32_t find(std::span<const uint32_t> words) const;

  std::span<const uint32_t> operator[](uint32_t id) const {
    const unsigned segment = segmentOf(id);
    const uint32_t* record = segments_[segment][id - (1U << segment)];
    return {record + 1, *record};
  }
  size_t size() const;

 private:
  struct Index;
  struct Arena {
    uint32_t* allocate(size_t words);
    std::vector<std::unique_ptr<Pages>> blocks;
    std::span<uint32_t> free;
  };
  // The ids and the memory that a shard may use without asking.
  struct alignas(64) Supply {
    std::mutex mutex;
    uint32_t nextId = 0;
    uint32_t endId = 0;
    std::atomic<uint32_t> added = 0;
    Arena records;
  };

  static unsigned segmentOf(uint32_t id) { return 31U - static_cast<unsigned>(std::countl_zero(id)); }
  uint32_t find(std::span<const uint32_t> words, uint32_t hash) const;
  bool matches(uint64_t slot, std::span<const uint32_t> words, uint32_t hash) const;
  uint32_t add(Supply& supply, std::span<const uint32_t> words, uint32_t hash);
  void refill(Supply& supply);
  void grow();

  // Segment k points at the records of the ids from 2^k on. A record is a length and that many words.
  std::array<const uint32_t**, 31> segments_{};
  std::atomic<Index*> index_;

  // Locks are taken in the order of their addresses, so ThreadSanitizer sees no cycle when those are reused.
  alignas(64) std::mutex refilling_;
  std::array<Supply, 8> shards_;

  // Under refilling_.
  uint32_t nextBlock_ = 0;
  std::vector<std::unique_ptr<Index>> indexes_;  // A reader may still be in an old one.
  Arena segmentSpace_;
};

}  // namespace druba
