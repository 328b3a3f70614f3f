#include "interp/reduce/rules.h"

#include <algorithm>

namespace druba {

void CellSet::add(Site site, uint32_t offset, uint32_t size) {
  // Each withdrawal restarts the search, so an object with many contended cells is given up as a whole.
  constexpr size_t kMostRanges = 8;
  if (covers(site, offset, size)) return;
  Extent& extent = extents_[static_cast<uint32_t>(site)];
  std::vector<Range>& ranges = ranges_[site];
  ranges.push_back({offset, offset + size});
  extent = extent == Extent::All || ranges.size() > kMostRanges ? Extent::All : Extent::Some;
}

bool CellSet::overlapsRange(Site site, uint32_t offset, uint32_t size) const {
  return std::ranges::any_of(ranges_.at(site), [&](const Range& range) {
    return range.begin < offset + size && offset < range.end;
  });
}

bool CellSet::coveredByRange(Site site, uint32_t offset, uint32_t size) const {
  const auto found = ranges_.find(site);
  return found != ranges_.end() && std::ranges::any_of(found->second, [&](const Range& range) {
           return range.begin <= offset && offset + size <= range.end;
         });
}

void Rules::learn(const Withdrawal& withdrawal) {
  switch (withdrawal.kind) {
    case Withdrawal::Kind::Contended:
      contended.add(withdrawal.site, withdrawal.offset, withdrawal.size);
      break;
    case Withdrawal::Kind::History:
      withHistory.add(withdrawal.site, withdrawal.offset, withdrawal.size);
      // Or one step could make any number of choices there.
      contended.add(withdrawal.site, withdrawal.offset, withdrawal.size);
      break;
    case Withdrawal::Kind::Readers:
      withReaders.add(withdrawal.site, withdrawal.offset, withdrawal.size);
      break;
    case Withdrawal::Kind::PlainReaders:
      withPlainReaders.add(withdrawal.site, withdrawal.offset, withdrawal.size);
      break;
    case Withdrawal::Kind::Distances:
      withDistances.add(withdrawal.site, withdrawal.offset, withdrawal.size);
      hasRelativeCells = true;
      readsEagerly = merge;
      break;
    case Withdrawal::Kind::LongHangs: reportedHangs = Hangs::Decided; break;
    case Withdrawal::Kind::AllHangs: reportedHangs = Hangs::None; break;
    case Withdrawal::Kind::NoLongHangs: hangPatience = UINT64_MAX; break;
    case Withdrawal::Kind::CutLoop: cutLoops[withdrawal.pc] = true; break;
    case Withdrawal::Kind::LockSite: lockSites.push_back(withdrawal.site); break;
    case Withdrawal::Kind::KeepUnlocks: keepUnlocks = true; break;
    case Withdrawal::Kind::NeedsNames: naming = Naming::Exact; break;
    case Withdrawal::Kind::SharedLocks: sharedLocks = true; break;
  }
}

}  // namespace druba
