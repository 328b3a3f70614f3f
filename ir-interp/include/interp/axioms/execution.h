// One run as an execution graph, which is what the axioms of a memory model speak of.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "frontend/bytecode.h"

namespace druba {

// Threads and locations are numbered densely. An event is named by its index.
struct Execution {
  struct Event {
    // An update is one event. A compare-and-swap that fails is a read, with its failure order. `Other` is a
    // lock or an unlock, or a thread's creation, start, finish or join.
    enum class Kind : uint8_t { Read, Write, Update, Fence, Other };

    Kind kind = Kind::Other;
    MemoryOrder order = MemoryOrder::NotAtomic;  // Ignored for `Other`.
    uint32_t thread = 0;
    uint32_t location = 0;              // Ignored unless it is an access.
    std::optional<uint32_t> readsFrom;  // None is the initial value.

    bool reads() const { return kind == Kind::Read || kind == Kind::Update; }
    bool writes() const { return kind == Kind::Write || kind == Kind::Update; }
    bool isAccess() const { return reads() || writes(); }
  };

  // Each thread's are in program order, and each comes after the one that it reads from or synchronises with.
  std::vector<Event> events;
  // By location: all its writes and updates, plain ones too, without the initial value.
  std::vector<std::vector<uint32_t>> modificationOrder;
  // Edges of synchronises-with between `Other` events: create to start, finish to join, unlock to lock.
  std::vector<std::pair<uint32_t, uint32_t>> synchronisations;
};

}  // namespace druba
