// The shared memory that a step touched.
//
// A step merges its accesses to cells that are not known to be contended. That is sound as long as no other
// thread touches those cells in a conflicting way before the thread's next step: each merged access can then
// be moved back to the start of its step. So a thread keeps its last step's accesses as its footprint, and
// every step is checked against the other threads' footprints. The first conflict of a real run shows up in
// the merged run that precedes it, and the cell is then made contended.
//
// Plain accesses to contended cells are kept the same way to find data races: under sequential consistency
// a program has one exactly if two conflicting accesses can be adjacent.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "interp/intern_table.h"
#include "interp/machine/memory.h"

namespace druba {

// A lock that was held during an access, if any. See unlocks.h.
struct Guard {
  ObjectId object = ObjectId::None;
  uint32_t offset = 0;
  auto operator<=>(const Guard&) const = default;
};

struct Access {
  enum Mode : uint32_t {
    kWrite = 1U << 0U,
    kLingers = 1U << 1U,  // It becomes part of the thread's footprint.
    kAtomic = 1U << 2U,
    kReleased = 1U << 3U,  // A merged unlock came with it or after it.
    kMerged = 1U << 4U,    // To a cell that is not contended.
  };
  ObjectId object = ObjectId::None;
  uint32_t mode = 0;
  uint32_t offset = 0;
  uint32_t size = 0;
  Site site{};
  Guard guard;
  auto operator<=>(const Access&) const = default;
};

enum class FootprintId : uint32_t { Empty = 0 };

// The accesses of the step under way.
class AccessLog {
 public:
  void clear() {
    accesses_.clear();
    compactAt_ = kFirstCompaction;
  }
  void add(const Access& access);
  // For an object that dies: the write that stands for that covers the earlier accesses.
  void forget(ObjectId object);
  // Marks the lingering accesses so far as released.
  void release();
  // Null if there is none.
  const Access* firstMerged() const;

  struct Interned {
    FootprintId all = FootprintId::Empty;
    FootprintId lingering = FootprintId::Empty;
  };
  Interned intern(InternTable& table) { return accesses_.empty() ? Interned{} : internSome(table); }

 private:
  static constexpr size_t kFirstCompaction = 64;
  void compact();
  Interned internSome(InternTable& table);

  std::vector<Access> accesses_;
  std::vector<uint32_t> words_;
  size_t compactAt_ = kFirstCompaction;
};

void forEachAccess(const InternTable& table, FootprintId footprint,
                   llvm::function_ref<void(const Access&)> visit);

// The bytes on which a step's accesses conflict with a footprint. A conflict on merged bytes comes first,
// and among those one between synchronisations: once that cell is contended, the others may not conflict.
std::optional<Access> findConflict(const InternTable& table, FootprintId step, FootprintId footprint);

}  // namespace druba
