#include "interp/intern_table.h"

#include <algorithm>
#include <new>

#include "interp/word_hash.h"
#include "search/pages.h"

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

uint32_t InternTable::find(std::span<const uint32_t> words, uint32_t hash) const {
  for (;;) {
    const Index* index = index_.load(std::memory_order_acquire);
    for (size_t position = hash;; ++position) {
      const uint64_t slot = index->at(position).load(std::memory_order_acquire);
      if (slot == 0) break;
      const auto id = static_cast<uint32_t>(slot);
      if (slot >> 32U == hash && std::ranges::equal((*this)[id], words)) return id;
    }
    // An index that was replaced meanwhile reads as empty.
    if (index == index_.load(std::memory_order_acquire)) return 0;
  }
}

uint32_t InternTable::intern(std::span<const uint32_t> words) {
  const uint32_t hash = hashWords(words);
  if (const uint32_t id = find(words, hash)) return id;

  const std::scoped_lock lock(adding_);
  if (const uint32_t id = find(words, hash)) return id;
  const uint32_t id = size_.load(std::memory_order_relaxed) + 1;
  const unsigned segment = segmentOf(id);
  if (segment >= segments_.size()) throw std::bad_alloc();
  if (id > indexes_.back()->mask / 3 * 2) grow();
  if (segments_[segment] == nullptr) {
    segments_[segment] = reinterpret_cast<const uint32_t**>(allocate(size_t{id} * 2));
  }
  segments_[segment][id - (1U << segment)] = copy(words);
  size_.store(id, std::memory_order_release);
  indexes_.back()->add(uint64_t{hash} << 32U | id);
  return id;
}

const uint32_t* InternTable::copy(std::span<const uint32_t> words) {
  uint32_t* record = allocate(words.size() + 1);
  *record = static_cast<uint32_t>(words.size());
  std::ranges::copy(words, record + 1);
  return record;
}

// Aligned for pointers. Blocks soon grow to a size that gets huge pages.
uint32_t* InternTable::allocate(size_t words) {
  words += words % 2;
  if (free_.size() < words) {
    const size_t size = std::max(words, size_t{1} << std::min<size_t>(14 + 3 * blocks_.size(), 21));
    blocks_.push_back(std::make_unique<Pages>(size * sizeof(uint32_t)));
    free_ = {blocks_.back()->as<uint32_t>(), size};
  }
  return std::exchange(free_, free_.subspan(words)).data();
}

void InternTable::grow() {
  Index& old = *indexes_.back();
  indexes_.push_back(std::make_unique<Index>(2 * (old.mask + 1)));
  for (size_t position = 0; position <= old.mask; ++position) {
    if (const uint64_t slot = old.at(position).load(std::memory_order_relaxed)) indexes_.back()->add(slot);
  }
  index_.store(indexes_.back().get(), std::memory_order_release);
  old.pages.discard((old.mask + 1) * sizeof(uint64_t));
}

}  // namespace druba
