#include "interp/machine/rules.h"

#include <algorithm>

namespace druba {

void ContendedCells::add(Site site, uint32_t offset, uint32_t size) {
  // Each lesson restarts the search, so an object with many contended cells is given up as a whole.
  constexpr size_t kMostRanges = 8;
  Extent& extent = extents_[static_cast<uint32_t>(site)];
  std::vector<Range>& ranges = ranges_[site];
  ranges.push_back({offset, offset + size});
  extent = extent == Extent::All || ranges.size() > kMostRanges ? Extent::All : Extent::Some;
}

bool ContendedCells::overlapsRange(Site site, uint32_t offset, uint32_t size) const {
  return std::ranges::any_of(ranges_.at(site), [&](const Range& range) {
    return range.begin < offset + size && offset < range.end;
  });
}

bool ContendedCells::coveredByRange(Site site, uint32_t offset, uint32_t size) const {
  const auto found = ranges_.find(site);
  return found != ranges_.end() && std::ranges::any_of(found->second, [&](const Range& range) {
           return range.begin <= offset && offset + size <= range.end;
         });
}

void Rules::learn(const Lesson& lesson) {
  switch (lesson.kind) {
    case Lesson::Kind::Contended: contended.add(lesson.site, lesson.offset, lesson.size); break;
    case Lesson::Kind::CutLoop: cutLoops[lesson.pc] = true; break;
    case Lesson::Kind::LockSite: lockSites.push_back(lesson.site); break;
    case Lesson::Kind::KeepUnlocks: keepUnlocks = true; break;
    case Lesson::Kind::NeedsNames: naming = Naming::Exact; break;
    case Lesson::Kind::SharedLocks: sharedLocks = true; break;
  }
}

}  // namespace druba
