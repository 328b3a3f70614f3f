// The settings of the machine, and how far each reduction may still go.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <llvm/ADT/STLExtras.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "frontend/program.h"
#include "interp/machine/outcome.h"
#include "interp/machine/settings.h"
#include "interp/memory_model/memory_model.h"
#include "interp/state/memory.h"

namespace druba {

// Some bytes of the objects from each site.
class CellSet {
 public:
  CellSet(const Program& program, bool all)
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

struct Rules : MachineSettings {
  Rules(const Program& program, bool merges)
      : merge(merges),
        contended(program, !merges),
        withHistory(program, false),
        withReaders(program, !merges),
        withPlainReaders(program, !merges),
        withDistances(program, false),
        cutLoops(program.code.size()) {}

  void learn(const Withdrawal& withdrawal);
  const CellSet& cellsWith(CellNeed need) const {
    switch (need) {
      case CellNeed::Buffering: break;
      case CellNeed::History: return withHistory;
      case CellNeed::Readers: return withReaders;
      case CellNeed::PlainReaders: return withPlainReaders;
      case CellNeed::Distances: return withDistances;
    }
    return contended;
  }
  bool mergesUnlocks() const { return commute && !keepUnlocks; }
  bool mergesUnlocksAt(Site site) const { return mergesUnlocks() && llvm::is_contained(lockSites, site); }

  bool merge;
  // A new thread's first private work follows its creation at once, and an exit or an unlock joins the step
  // before it. These commute with the steps of the other threads.
  bool commute = false;
  bool keepUnlocks = false;
  bool cutLongLoops = false;  // End a long step where it is, and withdraw nothing.
  // Under C11. Not where a step may change what the words of a state do not show.
  bool dropsSpins = merge;
  CellSet contended;  // A step must start there.
  // See CellNeed.
  CellSet withHistory;
  CellSet withReaders;
  CellSet withPlainReaders;
  CellSet withDistances;
  // Which results of the search for a way out stop the search. The others are only noted.
  enum class Hangs : uint8_t { AlsoLong, Decided, None };
  Hangs reportedHangs = Hangs::AlsoLong;
  uint64_t hangPatience = 30'000;  // In states, for one such search.
  // Where a thread seemed to hang, and that was not confirmed. One that can get there is only noted.
  std::vector<Pc> excusedPlaces;
  std::vector<Site> lockSites;
  std::vector<bool> cutLoops;  // By pc.
};

}  // namespace druba
