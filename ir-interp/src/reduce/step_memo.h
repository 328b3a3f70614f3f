#pragma once

#include <absl/container/flat_hash_map.h>

#include <optional>
#include <span>
#include <vector>

#include "interp/machine/outcome.h"
#include "interp/state/memory.h"

namespace druba {

// Remembers what a thread's next step does, by the thread's part and the chunks of shared memory that the
// step used. For each thread part it is a decision tree: each node names the next chunk to look at.
class StepMemo {
 public:
  struct Write {
    uint64_t key = 0;
    Memory::Root leaf = 0;
  };
  // One way through the step.
  struct Effect {
    uint32_t thread = 0;  // Its next word.
    FootprintId touched = FootprintId::Empty;
    uint32_t firstWrite = 0;
    uint16_t writes = 0;
    uint8_t traits = 0;
  };
  struct Entry {
    std::span<const Effect> effects;
    const Wait* wait = nullptr;  // If only a spurious step can move the thread.
    FootprintId dependencies = FootprintId::Empty;
  };

  // One step, as it is run.
  struct Draft {
    std::vector<uint64_t> keys;
    std::vector<Effect> effects;
    std::vector<Write> writes;
    std::optional<Wait> wait;
    FootprintId dependencies = FootprintId::Empty;
  };
  static constexpr size_t kMostKeys = 12;

  explicit StepMemo(Memory& memory) : memory_(memory) {}

  // The entry lasts until the next call of remember().
  std::optional<Entry> find(uint32_t thread, Memory::Root shared) const {
    for (uint64_t edge = thread;;) {
      const auto found = nodes_.find(edge);
      if (found == nodes_.end()) return std::nullopt;
      const Node& node = found->second;
      if (node.id == 0) {
        return Entry{{effects_.data() + node.firstEffect, node.effects},
                     node.key == 0 ? nullptr : &waits_[node.key - 1],
                     node.dependencies};
      }
      edge = uint64_t{node.id} << 32U | memory_.leafAt(shared, node.key);
    }
  }
  Memory::Root apply(const Effect& effect, Memory::Root shared) {
    for (const Write& write : std::span(writes_).subspan(effect.firstWrite, effect.writes)) {
      shared = memory_.withLeaf(shared, write.key, write.leaf);
    }
    return shared;
  }
  void remember(uint32_t thread, Memory::Root shared, const Draft& draft);

 private:
  struct Node {
    uint64_t key = 0;  // Of the chunk to look at; in a leaf, one more than an index into waits_, or zero.
    uint32_t id = 0;   // Zero in a leaf.
    uint32_t firstEffect = 0;
    uint32_t effects = 0;
    FootprintId dependencies = FootprintId::Empty;
  };

  Memory& memory_;
  absl::flat_hash_map<uint64_t, Node> nodes_;  // By the parent's id and the leaf seen there, or by thread.
  std::vector<Effect> effects_;
  std::vector<Write> writes_;
  std::vector<Wait> waits_;
};

}  // namespace druba
