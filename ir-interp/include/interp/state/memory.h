// Memory as an interned value, so that a state holds one id and a step costs what it changes.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <llvm/ADT/STLFunctionalExtras.h>

#include <array>
#include <cstdint>
#include <vector>

#include "frontend/program.h"
#include "interp/state/intern_table.h"

namespace druba {

// Where objects come from: a static object's id, or the number of static objects plus an allocation's pc.
enum class Site : uint32_t {};

inline Site siteOfPc(const Program& program, Pc pc) { return static_cast<Site>(program.objects.size() + pc); }

struct ObjectHeader {
  enum class Kind : uint8_t { Dead, Static, Stack, Heap, ThreadLocal, Handle };
  Kind kind = Kind::Dead;
  bool zeroed = false;  // Unwritten bytes are zero, not uninitialised.
  Site site{};
  uint32_t size = 0;  // For a handle, the kind of its thread.
};

// A working copy of one memory. The interned form is a hash trie of the chunks that differ from their
// initial content. Its shape depends only on its content, so equal memories have equal roots.
class Memory {
 public:
  using Root = uint32_t;  // Zero is the initial memory.

  Memory(const Program& program, InternTable& nodes, Shard shard = {})
      : program_(program), nodes_(nodes), shard_(shard) {}

  void open(Root root);
  Root commit();

  ObjectHeader header(ObjectId object);
  void create(ObjectId object, const ObjectHeader& header);
  void destroy(ObjectId object);

  // At most eight bytes, inside a live object.
  Word read(ObjectId object, uint32_t offset, unsigned bytes);
  void write(ObjectId object, uint32_t offset, unsigned bytes, Word value);

  // What the memory model keeps beside the newest values. It is empty, or starts with a count of pairs of
  // words that may be addresses.
  std::span<const uint32_t> annex();
  void setAnnex(std::span<const uint32_t> words);

  // These see the memory at `root`, not the working copy.
  void forEachObject(Root root, llvm::function_ref<void(ObjectId, const ObjectHeader&)> visit) const;
  // Every four bytes of each chunk that has been written.
  void forEachWord(Root root, llvm::function_ref<void(ObjectId, uint32_t offset, uint32_t bits)> visit) const;

  // Turns the mentions at `from` into those at `to`, at the cost of what differs: calls `count` with -1 for
  // each that goes and +1 for each that comes. An object that is not static is mentioned by being alive, and
  // by the bytes of an address, at any alignment.
  void recountMentions(Root from, Root to, llvm::function_ref<void(ObjectId, int)> count) const;

  // The trie itself, for replaying a step's effect without running it. A leaf of zero is an initial chunk.
  Root leafAt(Root root, uint64_t key) const;
  Root withLeaf(Root root, uint64_t key, Root leaf) { return assign(root, key, leaf, 0); }
  // The keys of the chunks that can change and were used since open(), in order of first use.
  void forEachUsedKey(llvm::function_ref<void(uint64_t)> visit) const;

 private:
  static constexpr uint32_t kChunkBytes = 32;
  static constexpr uint32_t kChunkWords = kChunkBytes / 4;
  static constexpr uint32_t kHeaderIndex = ~0U;
  static constexpr size_t kLinearSearch = 8;

  // The words of a leaf, of which `undefined` is left off while it is all zero.
  struct Content {
    ObjectId object = ObjectId::None;
    uint32_t index = 0;
    std::array<uint32_t, kChunkWords> bits{};
    std::array<uint32_t, kChunkWords> undefined{};
    bool operator==(const Content&) const = default;
  };
  struct Chunk {
    Content content;
    bool dirty = false;
    bool erased = false;
  };

  Chunk& chunk(ObjectId object, uint32_t index);
  Chunk* cached(ObjectId object, uint32_t index);
  Content initialContent(ObjectId object, uint32_t index);
  Content leafContent(Root leaf) const;
  Root internLeaf(const Content& content);
  Root assign(Root node, uint64_t key, Root leaf, unsigned shift);
  void forEachLeaf(Root node, llvm::function_ref<void(const Content&)> visit) const;
  void forEachChangedLeaf(Root from, Root to, llvm::function_ref<void(const Content&)> visit) const;
  void forEachMention(Root root, ObjectId object, uint32_t index,
                      llvm::function_ref<void(ObjectId)> visit) const;
  static ObjectHeader decodeHeader(const Content& content);

  const Program& program_;
  InternTable& nodes_;
  Shard shard_;
  Root root_ = 0;
  bool dirty_ = false;
  std::vector<Chunk> chunks_;
  absl::flat_hash_map<uint64_t, uint32_t> positions_;  // Of the chunks past the first kLinearSearch.
};

}  // namespace druba
