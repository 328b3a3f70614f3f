#include "interp/state/memory.h"

#include <llvm/ADT/SmallVector.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "interp/state/names_in_use.h"
#include "state/memory_copy.h"

namespace druba {
namespace {

static_assert(std::endian::native == std::endian::little, "words are copied to and from bytes in host order");

// A reference is an interned id above a bit that marks leaves. A branch is a bitmap and then its children,
// and has at least two leaves below it.
constexpr unsigned kLevelBits = 4;
bool isLeaf(Memory::Root node) { return (node & 1U) != 0; }

// One-to-one, so two keys always part at some level.
uint64_t keyOf(ObjectId object, uint32_t index) {
  const uint64_t key = (static_cast<uint64_t>(object) << 32U | index) * 0x9E3779B97F4A7C15ULL;
  return std::rotl(key, kLevelBits * 4);
}
uint64_t keyOf(std::span<const uint32_t> leaf) { return keyOf(static_cast<ObjectId>(leaf[0]), leaf[1]); }
uint32_t bitFor(uint64_t key, unsigned shift) { return 1U << ((key >> shift) & ((1U << kLevelBits) - 1)); }
size_t positionOf(uint32_t bitmap, uint32_t bit) { return 1 + std::popcount(bitmap & (bit - 1)); }

template <class Words>
uint8_t* bytesOf(Words& words) {
  return reinterpret_cast<uint8_t*>(words.data());
}

// With a constant size for the usual widths, the copy is one instruction.
void copySmall(void* to, const void* from, unsigned bytes) {
  switch (bytes) {
    case 4: std::memcpy(to, from, 4); break;
    case 8: std::memcpy(to, from, 8); break;
    default: std::memcpy(to, from, bytes); break;
  }
}

}  // namespace

void Memory::open(Root root) {
  root_ = root;
  dirty_ = false;
  if (chunks_.size() > kLinearSearch) positions_.clear();
  chunks_.clear();
}

Memory::Root Memory::commit() {
  if (!dirty_) return root_;
  // initialContent() reads headers, which are cached by now: so the vector does not grow in this loop.
  for (Chunk& each : chunks_) {
    if (!each.dirty) continue;
    const Content& content = each.content;
    const bool absent = each.erased || (content.index != kHeaderIndex &&
                                        content == initialContent(content.object, content.index));
    root_ = assign(root_, keyOf(content.object, content.index), absent ? 0 : internLeaf(content), 0);
    each.dirty = false;
  }
  dirty_ = false;
  return root_;
}

ObjectHeader Memory::header(ObjectId object) {
  if (program_.isStatic(object)) {
    return {ObjectHeader::Kind::Static, true, static_cast<Site>(object),
            static_cast<uint32_t>(program_[object].size)};
  }
  return decodeHeader(chunk(object, kHeaderIndex).content);
}

ObjectHeader Memory::decodeHeader(const Content& content) {
  return {static_cast<ObjectHeader::Kind>(content.bits[0]), content.bits[1] != 0,
          static_cast<Site>(content.bits[2]), content.bits[3]};
}

void Memory::create(ObjectId object, const ObjectHeader& header) {
  Chunk& entry = chunk(object, kHeaderIndex);
  entry.content.bits = {static_cast<uint32_t>(header.kind), header.zeroed ? 1U : 0U,
                        static_cast<uint32_t>(header.site), header.size};
  entry.erased = false;
  dirty_ = entry.dirty = true;
}

void Memory::destroy(ObjectId object) {
  const ObjectHeader old = header(object);
  const uint32_t count =
      old.kind == ObjectHeader::Kind::Handle ? 0 : (old.size + kChunkBytes - 1) / kChunkBytes;
  const auto erase = [&](Chunk& entry) { dirty_ = entry.dirty = entry.erased = true; };
  // A huge object is mostly unwritten, so it is quicker to look through what has been written.
  constexpr uint32_t kHugeChunks = 1U << 12U;
  if (count > kHugeChunks) {
    forEachLeaf(root_, [&](const Content& content) {
      if (content.object == object) chunk(object, content.index);
    });
    for (Chunk& entry : chunks_) {
      if (entry.content.object == object) erase(entry);
    }
  }
  for (uint32_t index = 0; index < count && count <= kHugeChunks; ++index) {
    if (Chunk* entry = cached(object, index)) {
      erase(*entry);
    } else if (leafAt(root_, keyOf(object, index)) != 0) {
      erase(chunk(object, index));
    }
  }
  Chunk& entry = chunk(object, kHeaderIndex);
  entry.content.bits = {};
  erase(entry);
}

Word Memory::read(ObjectId object, uint32_t offset, unsigned bytes) {
  const uint32_t within = offset % kChunkBytes;
  const unsigned here = std::min(bytes, kChunkBytes - within);
  Content& content = chunk(object, offset / kChunkBytes).content;
  Word word;
  copySmall(&word.bits, bytesOf(content.bits) + within, here);
  copySmall(&word.undefined, bytesOf(content.undefined) + within, here);
  if (here < bytes) {
    const Word rest = read(object, offset + here, bytes - here);
    word.bits |= rest.bits << (8 * here);
    word.undefined |= rest.undefined << (8 * here);
  }
  return word;
}

void Memory::write(ObjectId object, uint32_t offset, unsigned bytes, Word value) {
  const uint32_t within = offset % kChunkBytes;
  const unsigned here = std::min(bytes, kChunkBytes - within);
  Chunk& entry = chunk(object, offset / kChunkBytes);
  copySmall(bytesOf(entry.content.bits) + within, &value.bits, here);
  copySmall(bytesOf(entry.content.undefined) + within, &value.undefined, here);
  dirty_ = entry.dirty = true;
  if (here < bytes)
    write(object, offset + here, bytes - here, {value.bits >> (8 * here), value.undefined >> (8 * here)});
}

// Its id is the content of the object that no address names.
std::span<const uint32_t> Memory::annex() {
  const uint32_t id = chunk(ObjectId::None, 0).content.bits[0];
  return id == 0 ? std::span<const uint32_t>() : nodes_[id];
}

void Memory::setAnnex(std::span<const uint32_t> words) {
  const uint32_t id = words.empty() ? 0 : nodes_.intern(words, shard_);
  Chunk& entry = chunk(ObjectId::None, 0);
  if (std::exchange(entry.content.bits[0], id) != id) dirty_ = entry.dirty = true;
}

Memory::Chunk* Memory::cached(ObjectId object, uint32_t index) {
  const size_t linear = std::min(chunks_.size(), kLinearSearch);
  for (size_t at = 0; at < linear; ++at) {
    if (chunks_[at].content.object == object && chunks_[at].content.index == index) return &chunks_[at];
  }
  if (chunks_.size() <= kLinearSearch) return nullptr;
  const auto found = positions_.find(keyOf(object, index));
  return found == positions_.end() ? nullptr : &chunks_[found->second];
}

Memory::Chunk& Memory::chunk(ObjectId object, uint32_t index) {
  if (Chunk* entry = cached(object, index)) {
    // A private object's id is used again at once.
    if (entry->erased && index != kHeaderIndex) *entry = {initialContent(object, index), true, false};
    return *entry;
  }
  if (index != kHeaderIndex && !program_.isStatic(object)) chunk(object, kHeaderIndex);
  const uint64_t key = keyOf(object, index);
  const Root leaf = leafAt(root_, key);
  const Content content = leaf != 0 ? leafContent(leaf) : initialContent(object, index);
  if (chunks_.size() >= kLinearSearch) positions_.emplace(key, chunks_.size());
  return chunks_.emplace_back(Chunk{content});
}

Memory::Content Memory::initialContent(ObjectId object, uint32_t index) {
  Content content{object, index};
  if (index == kHeaderIndex) return content;
  const ObjectHeader owner = header(object);
  if (!owner.zeroed) {
    content.undefined.fill(~0U);
  } else if (const auto pattern = static_cast<ObjectId>(owner.site); program_.isStatic(pattern)) {
    const std::vector<uint8_t>& bytes = program_[pattern].bytes;
    const size_t start = size_t{index} * kChunkBytes;
    if (start < bytes.size()) {
      std::memcpy(content.bits.data(), &bytes[start], std::min<size_t>(kChunkBytes, bytes.size() - start));
    }
  }
  return content;
}

Memory::Content Memory::leafContent(Root leaf) const {
  const std::span<const uint32_t> words = nodes_[leaf >> 1U];
  Content content{static_cast<ObjectId>(words[0]), words[1]};
  std::memcpy(content.bits.data(), &words[2], kChunkBytes);
  if (words.size() > 2 + kChunkWords)
    std::memcpy(content.undefined.data(), &words[2 + kChunkWords], kChunkBytes);
  return content;
}

Memory::Root Memory::internLeaf(const Content& content) {
  const auto words = std::bit_cast<std::array<uint32_t, 2 + 2 * kChunkWords>>(content);
  const bool defined = content.undefined == decltype(content.undefined){};
  return nodes_.intern(std::span(words).first(defined ? 2 + kChunkWords : words.size()), shard_) << 1U | 1U;
}

Memory::Root Memory::leafAt(Root root, uint64_t key) const {
  Root node = root;
  for (unsigned shift = 0; node != 0; shift += kLevelBits) {
    const std::span<const uint32_t> words = nodes_[node >> 1U];
    if (isLeaf(node)) return keyOf(words) == key ? node : 0;
    const uint32_t bit = bitFor(key, shift);
    node = (words[0] & bit) != 0 ? words[positionOf(words[0], bit)] : 0;
  }
  return 0;
}

// The trie `node` with `leaf` at `key`, or with nothing there if `leaf` is zero.
Memory::Root Memory::assign(Root node, uint64_t key, Root leaf, unsigned shift) {
  if (node == 0) return leaf;
  const std::span<const uint32_t> old = nodes_[node >> 1U];
  std::array<uint32_t, 1 + (1U << kLevelBits)> words{};
  size_t size = 2;
  if (isLeaf(node)) {
    if (keyOf(old) == key) return leaf;
    if (leaf == 0) return node;
    words = {bitFor(keyOf(old), shift), node};
  } else {
    size = old.size();
    std::copy(old.begin(), old.end(), words.begin());
  }
  const uint32_t bit = bitFor(key, shift);
  auto* const at = words.data() + positionOf(words[0], bit);
  const Root before = (words[0] & bit) != 0 ? *at : 0;
  const Root after = assign(before, key, leaf, shift + kLevelBits);
  if (after == before) return node;
  if (before == 0) {
    std::copy_backward(at, words.data() + size, words.data() + size + 1);
    ++size;
  }
  if (after == 0) {
    std::copy(at + 1, words.data() + size--, at);
    words[0] &= ~bit;
  } else {
    *at = after;
    words[0] |= bit;
  }
  if (size == 2 && isLeaf(words[1])) return words[1];
  return nodes_.intern(std::span(words).first(size), shard_) << 1U;
}

Memory::Root copyMemory(const InternTable& from, Memory::Root root, InternTable& to) {
  if (root == 0) return 0;
  const std::span<const uint32_t> old = from[root >> 1U];
  llvm::SmallVector<uint32_t, 18> words(old.begin(), old.end());
  if (!isLeaf(root)) {
    for (size_t at = 1; at < words.size(); ++at) words[at] = copyMemory(from, words[at], to);
  } else if (static_cast<ObjectId>(words[0]) == ObjectId::None) {
    words[2] = to.intern(from[words[2]]);  // The annex.
  }
  return to.intern({words.data(), words.size()}) << 1U | (root & 1U);
}

void Memory::forEachUsedKey(llvm::function_ref<void(uint64_t)> visit) const {
  for (const Chunk& each : chunks_) {
    const ObjectId object = each.content.object;
    if (!program_.isStatic(object) || program_[object].storage != Storage::Constant) {
      visit(keyOf(object, each.content.index));
    }
  }
}

void Memory::forEachLeaf(Root node, llvm::function_ref<void(const Content&)> visit) const {
  if (node == 0) return;
  if (isLeaf(node)) return visit(leafContent(node));
  for (const Root child : nodes_[node >> 1U].subspan(1)) forEachLeaf(child, visit);
}

void Memory::forEachObject(Root root, llvm::function_ref<void(ObjectId, const ObjectHeader&)> visit) const {
  forEachLeaf(root, [&](const Content& content) {
    if (content.index == kHeaderIndex) visit(content.object, decodeHeader(content));
  });
}

void Memory::forEachWord(Root root, llvm::function_ref<void(ObjectId, uint32_t, uint32_t)> visit) const {
  forEachLeaf(root, [&](const Content& content) {
    for (uint32_t at = 0;
         at < kChunkWords && content.index != kHeaderIndex && content.object != ObjectId::None; ++at)
      visit(content.object, content.index * kChunkBytes + 4 * at, content.bits[at]);
  });
}

// An address belongs to the chunk of the last byte that tells its object, and may start in the one before.
void Memory::forEachMention(Root root, ObjectId object, uint32_t index,
                            llvm::function_ref<void(ObjectId)> visit) const {
  const Root leaf = leafAt(root, keyOf(object, index));
  if (index == kHeaderIndex) return leaf != 0 ? visit(object) : void();
  if (object == ObjectId::None) {
    if (leaf == 0) return;
    const std::span<const uint32_t> words = nodes_[leafContent(leaf).bits[0]];
    for (uint32_t at = 1; at < 2 * words[0]; at += 2)
      forEachObjectIn(program_, words[at] | uint64_t{words[at + 1]} << 32U, visit);
    return;
  }
  const AddressSpace& addresses = program_.addresses;
  const Root previous = index == 0 ? 0 : leafAt(root, keyOf(object, index - 1));
  if (leaf == 0 && previous == 0) return;
  // An initial chunk has no address of such an object, and counts as zeros.
  const Content content = leaf != 0 ? leafContent(leaf) : Content{};
  uint64_t window = previous != 0 ? uint64_t{leafContent(previous).bits.back()} << 32U : 0;
  const unsigned end = addresses.namingBytesEnd();
  for (const uint8_t byte : std::bit_cast<std::array<uint8_t, kChunkBytes>>(content.bits)) {
    window = window >> 8U | uint64_t{byte} << 56U;
    const ObjectId mentioned = addresses.objectOf(window >> (64 - 8 * end));
    if (!program_.isStatic(mentioned)) visit(mentioned);
  }
}

void Memory::recountMentions(Root from, Root to, llvm::function_ref<void(ObjectId, int)> count) const {
  llvm::SmallVector<std::pair<ObjectId, uint32_t>, 16> changed;
  forEachChangedLeaf(from, to, [&](const Content& content) {
    changed.emplace_back(content.object, content.index);
    if (content.index != kHeaderIndex) changed.emplace_back(content.object, content.index + 1);
  });
  std::ranges::sort(changed);
  changed.erase(std::ranges::unique(changed).begin(), changed.end());
  for (const auto& [object, index] : changed) {
    forEachMention(from, object, index, [&](ObjectId mentioned) { count(mentioned, -1); });
    forEachMention(to, object, index, [&](ObjectId mentioned) { count(mentioned, 1); });
  }
}

// It may visit a few that have not changed.
void Memory::forEachChangedLeaf(Root from, Root to, llvm::function_ref<void(const Content&)> visit) const {
  if (from == to) return;
  if (from == 0 || to == 0 || isLeaf(from) || isLeaf(to)) {
    forEachLeaf(from, visit);
    forEachLeaf(to, visit);
    return;
  }
  const auto child = [&](Root branch, uint32_t bit) {
    const std::span<const uint32_t> words = nodes_[branch >> 1U];
    return (words[0] & bit) != 0 ? words[positionOf(words[0], bit)] : 0;
  };
  for (uint32_t bit = 1; bit < 1U << (1U << kLevelBits); bit <<= 1U) {
    forEachChangedLeaf(child(from, bit), child(to, bit), visit);
  }
}

}  // namespace druba
