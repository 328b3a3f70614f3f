#include "interp/state/intern_table.h"

#include <algorithm>
#include <new>

#include "interp/state/word_buffer.h"
#include "interp/state/word_hash.h"
#include "state/pages.h"

namespace druba {

// An open-addressed table. A slot is a hash above an id, or zero.
struct InternTable::Index {
  explicit Index(size_t slots) : mask(slots - 1), pages(slots * sizeof(uint64_t)) {}

  std::atomic_ref<uint64_t> at(size_t position) const {
    return std::atomic_ref(pages.as<uint64_t>()[position & mask]);
  }
  void add(uint64_t slot) const {
    size_t position = slot >> 32U;
    while (at(position).load(std::memory_order_relaxed) != 0) ++position;
    at(position).store(slot, std::memory_order_release);
  }

  size_t mask;
  Pages pages;
};

InternTable::InternTable() {
  indexes_.push_back(std::make_unique<Index>(512));
  index_ = indexes_.back().get();
}

InternTable::~InternTable() = default;

uint32_t InternTable::find(std::span<const uint32_t> words) const { return find(words, hashWords(words)); }

inline bool InternTable::matches(uint64_t slot, std::span<const uint32_t> words, uint32_t hash) const {
  return slot >> 32U == hash && equalWords((*this)[static_cast<uint32_t>(slot)], words);
}

uint32_t InternTable::find(std::span<const uint32_t> words, uint32_t hash) const {
  for (;;) {
    const Index* index = index_.load(std::memory_order_acquire);
    for (size_t position = hash;; ++position) {
      const uint64_t slot = index->at(position).load(std::memory_order_acquire);
      if (slot == 0) break;
      if (matches(slot, words, hash)) return static_cast<uint32_t>(slot);
    }
    // An index that was replaced meanwhile reads as empty.
    if (index == index_.load(std::memory_order_acquire)) return 0;
  }
}

uint32_t InternTable::intern(std::span<const uint32_t> words, Shard shard) {
  const uint32_t hash = hashWords(words);
  if (const uint32_t id = find(words, hash)) return id;
  Supply& supply = shards_[static_cast<size_t>(shard) % shards_.size()];
  for (;; refill(supply)) {
    const std::scoped_lock lock(supply.mutex);
    if (supply.nextId != supply.endId) return add(supply, words, hash);
  }
}

size_t InternTable::size() const {
  size_t size = 0;
  for (const Supply& supply : shards_) size += supply.added.load(std::memory_order_relaxed);
  return size;
}

// Two shards that add the same sequence come to the same free slot. The loser keeps its id for the next one.
uint32_t InternTable::add(Supply& supply, std::span<const uint32_t> words, uint32_t hash) {
  const uint32_t id = supply.nextId;
  uint32_t* record = supply.records.allocate(words.size() + 1);
  *record = static_cast<uint32_t>(words.size());
  copyWords(words, record + 1);
  segments_[segmentOf(id)][id - (1U << segmentOf(id))] = record;

  const Index& index = *index_.load(std::memory_order_relaxed);
  for (size_t position = hash;; ++position) {
    uint64_t slot = index.at(position).load(std::memory_order_acquire);
    if (slot == 0 && index.at(position).compare_exchange_strong(slot, uint64_t{hash} << 32U | id)) break;
    if (matches(slot, words, hash)) return static_cast<uint32_t>(slot);
  }
  supply.added.store(supply.added.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
  return supply.nextId++;
}

void InternTable::refill(Supply& supply) {
  constexpr uint32_t kBlockIds = 256;
  const std::scoped_lock lock(refilling_);
  const uint32_t first = std::max(nextBlock_, 1U);
  const uint32_t end = nextBlock_ + kBlockIds;
  if (segmentOf(end - 1) >= segments_.size()) throw std::bad_alloc();
  if (end > indexes_.back()->mask / 3 * 2) grow();
  for (unsigned segment = segmentOf(first); segment <= segmentOf(end - 1); ++segment) {
    if (segments_[segment] != nullptr) continue;
    segments_[segment] = reinterpret_cast<const uint32_t**>(segmentSpace_.allocate(size_t{2} << segment));
  }
  const std::scoped_lock shardLock(supply.mutex);
  if (supply.nextId != supply.endId) return;  // Another host thread on this shard came first.
  supply.nextId = first;
  supply.endId = nextBlock_ = end;
}

// Aligned for pointers. Blocks soon grow to a size that gets huge pages.
uint32_t* InternTable::Arena::allocate(size_t words) {
  words += words % 2;
  if (free.size() < words) {
    const size_t size = std::max(words, size_t{1} << std::min<size_t>(14 + 3 * blocks.size(), 21));
    blocks.push_back(std::make_unique<Pages>(size * sizeof(uint32_t)));
    free = {blocks.back()->as<uint32_t>(), size};
  }
  return std::exchange(free, free.subspan(words)).data();
}

void InternTable::grow() {
  std::vector<std::unique_lock<std::mutex>> noAdding;
  for (Supply& supply : shards_) noAdding.emplace_back(supply.mutex);
  Index& old = *indexes_.back();
  indexes_.push_back(std::make_unique<Index>(2 * (old.mask + 1)));
  for (size_t position = 0; position <= old.mask; ++position) {
    if (const uint64_t slot = old.at(position).load(std::memory_order_relaxed)) indexes_.back()->add(slot);
  }
  index_.store(indexes_.back().get(), std::memory_order_release);
  old.pages.discard((old.mask + 1) * sizeof(uint64_t));
}

}  // namespace druba
