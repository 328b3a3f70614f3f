// What, beside the program, decides the steps of the machine.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <llvm/ADT/STLExtras.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "frontend/program.h"
#include "interp/findings.h"
#include "interp/machine/memory.h"

namespace druba {

// A reduction that a step has shown to be wrong. The search withdraws it and starts again.
struct Lesson {
  enum class Kind : uint8_t {
    Contended,    // Threads meet at these bytes of a site.
    CutLoop,      // The loop at this pc may not end.
    LockSite,     // A contended lock of this site is unlocked.
    KeepUnlocks,  // A thread may see a lock held, or what it guards, without waiting for it.
    NeedsNames,   // Threads are told apart by their handles.
    SharedLocks,  // A thread releases a lock that another holds, and that is not checked.
  };
  Kind kind = Kind::NeedsNames;
  Site site{};
  uint32_t offset = 0;
  uint32_t size = 0;
  Pc pc = 0;
};

// The bytes at which a step must start, by site.
class ContendedCells {
 public:
  ContendedCells(const Program& program, bool all)
      : extents_(program.objects.size() + program.code.size(), all ? Extent::All : Extent::None) {}

  bool overlaps(Site site, uint32_t offset, uint32_t size) const {
    const Extent extent = extents_[static_cast<uint32_t>(site)];
    return extent == Extent::All || (extent == Extent::Some && overlapsRange(site, offset, size));
  }
  bool covers(Site site, uint32_t offset, uint32_t size) const {
    return extents_[static_cast<uint32_t>(site)] == Extent::All || coveredByRange(site, offset, size);
  }
  void add(Site site, uint32_t offset, uint32_t size);

 private:
  enum class Extent : uint8_t { None, Some, All };
  struct Range {
    uint32_t begin;
    uint32_t end;
  };
  bool overlapsRange(Site site, uint32_t offset, uint32_t size) const;

  bool coveredByRange(Site site, uint32_t offset, uint32_t size) const;

  std::vector<Extent> extents_;
  absl::flat_hash_map<Site, std::vector<Range>> ranges_;
};

enum class Naming : uint8_t {
  Exact,
  // A handle knows only its thread's kind, and a join takes any finished thread of that kind. That allows
  // every exact run and more, and makes like threads interchangeable.
  Anonymous,
  // A state shows only some of the threads. Handles are opaque, and a join may always return.
  Open,
};

struct Rules {
  // At one time, beside the first. A single run can afford more than a search.
  static constexpr uint32_t kMostThreads = 1U << 10U;
  static constexpr uint32_t kMostPlainThreads = 1U << 14U;

  Rules(const Program& program, bool merge) : contended(program, !merge), cutLoops(program.code.size()) {}

  void learn(const Lesson& lesson);
  bool mergesUnlocks() const { return commute && !keepUnlocks; }
  bool mergesUnlocksAt(Site site) const { return mergesUnlocks() && llvm::is_contained(lockSites, site); }

  Checks checks;
  Naming naming = Naming::Exact;
  // A new thread's first private work follows its creation at once, and an exit or an unlock joins the step
  // before it. These commute with the steps of the other threads.
  bool commute = false;
  bool keepUnlocks = false;
  bool sharedLocks = false;    // So a cycle of locks is no deadlock while some other thread can run.
  bool firstRevision = false;  // The models take the steps that a trace of that revision counts.
  bool cutLongLoops = false;   // End a long step where it is, and draw no lesson from it.
  bool isolated = false;       // A step never ends early: for predicates, which only read.
  uint32_t mostThreads = kMostThreads;
  std::optional<uint32_t> threadLimit;  // Beside the first. One more waits to be created.
  ContendedCells contended;
  std::vector<Site> lockSites;
  std::vector<bool> cutLoops;  // By pc.
};

}  // namespace druba
