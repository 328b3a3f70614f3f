// The shared memory that a step touched.
//
// The machine keeps one log of it. What others must not conflict with stays with the thread as its
// *footprint*.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "interp/state/intern_table.h"
#include "interp/state/memory.h"

namespace druba {

// A lock that was held during an access, if any.
struct HeldLock {
  ObjectId object = ObjectId::None;
  uint32_t offset = 0;
  auto operator<=>(const HeldLock&) const = default;
};

struct Access {
  enum Mode : uint32_t {
    kWrite = 1U << 0U,
    kLingers = 1U << 1U,  // It becomes part of the thread's footprint.
    kAtomic = 1U << 2U,
    kReleased = 1U << 3U,  // A merged unlock came with it or after it.
    kMerged = 1U << 4U,    // To a cell that is not contended.
    // The rest are only in the machine's log.
    kUnlocks = 1U << 5U,       // It is part of a merged unlock.
    kBeforeUnlock = 1U << 6U,  // One came later in the step.
    kOfDead = 1U << 7U,        // To a dead object, or the end of one that no later access need meet.
    kWatched = 1U << 8U,       // It is to be checked against the other threads' footprints.
  };
  ObjectId object = ObjectId::None;
  uint32_t mode = 0;
  uint32_t offset = 0;
  uint32_t size = 0;
  Site site{};
  HeldLock lock;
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
  // Adds to the mode of all accesses so far.
  void mark(Access::Mode mode);
  const std::vector<Access>& accesses() const { return accesses_; }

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
